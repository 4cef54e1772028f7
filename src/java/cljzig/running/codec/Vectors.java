package cljzig.running.codec;

import cljzig.running.jit.Methods;
import clojure.lang.PersistentVector;
import clojure.lang.PersistentVector.Node;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.Arrays;

/** Builds a Clojure vector by whole leaves, where a transient would take one element at a time. */
final class Vectors {
  private static final int BITS = 5;
  private static final int WIDTH = 1 << BITS;

  private Vectors() {}

  static PersistentVector read(Reader.Bulk element, long start, long stride, int count, int depth) {
    if (count == 0) {
      return PersistentVector.EMPTY;
    }
    Object[] leaves = new Object[(count - 1) / WIDTH];
    for (int i = 0; i < leaves.length; i++) {
      Object[] leaf = new Object[WIDTH];
      element.fill(leaf, start, stride, i * WIDTH, depth);
      leaves[i] = node(leaf);
    }
    Object[] tail = new Object[count - leaves.length * WIDTH];
    element.fill(tail, start, stride, leaves.length * WIDTH, depth);
    return leaves.length == 0 ? PersistentVector.adopt(tail) : Trie.over(leaves, tail, count);
  }

  private static Node node(Object[] children) {
    return new Node(PersistentVector.EMPTY_NODE.edit, children);
  }

  /** Apart, so that only a program with a long result pays for finding the constructor. */
  private static final class Trie {
    private static final MethodHandle NEW = constructor();

    static PersistentVector over(Object[] leaves, Object[] tail, int count) {
      Object[] level = leaves;
      int shift = 0;
      do {
        Object[] parents = new Object[Math.ceilDiv(level.length, WIDTH)];
        for (int i = 0; i < parents.length; i++) {
          parents[i] = node(Arrays.copyOfRange(level, i * WIDTH, (i + 1) * WIDTH));
        }
        level = parents;
        shift += BITS;
      } while (level.length > 1);
      try {
        return (PersistentVector) NEW.invokeExact(count, shift, (Node) level[0], tail);
      } catch (Throwable t) {
        throw Methods.rethrow(t);
      }
    }

    private static MethodHandle constructor() {
      try {
        return MethodHandles.privateLookupIn(PersistentVector.class, MethodHandles.lookup())
            .findConstructor(
                PersistentVector.class,
                MethodType.methodType(
                    void.class, int.class, int.class, Node.class, Object[].class));
      } catch (ReflectiveOperationException e) {
        throw new LinkageError("This version of Clojure builds vectors another way", e);
      }
    }
  }
}
