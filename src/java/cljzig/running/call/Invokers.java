package cljzig.running.call;

import cljzig.running.jit.HiddenClasses;
import clojure.asm.ClassWriter;
import clojure.asm.Opcodes;
import clojure.asm.Type;
import clojure.asm.commons.GeneratorAdapter;
import clojure.asm.commons.Method;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Makes a hidden class per function, which holds each arity's handle in a static final field:
 *
 * {@snippet :
 * final class Invoker extends NativeFn {
 *   static final MethodHandle h0 = order.handle(0);
 *   static { order.made = new Invoker(order.identity, order.arities); }
 *   public Object invoke(Object a, Object b) { return h0.invokeExact(a, b); }
 * }
 * }
 *
 * <p>The JDK's class-file API is not final in Java 22, so this uses the one that Clojure compiles
 * with.
 */
final class Invokers {
  private static final int MOST_FIXED_ARGUMENTS = 20;
  private static final Type SELF = Type.getObjectType("cljzig/running/call/Invoker");
  private static final Type BASE = Type.getType(NativeFn.class);
  private static final Type ORDER = Type.getType(Order.class);
  private static final Method INIT =
      method("<init>", MethodType.methodType(void.class, NativeFn.Identity.class, List.class));
  private static final Type HANDLE = Type.getType(MethodHandle.class);

  /** By the number of arguments of each arity, which is all that the bytes depend on. */
  private static final Map<List<Integer>, byte[]> CLASSES = new ConcurrentHashMap<>();

  /** A class's data. The class makes its own instance, as reflection would cost more than it. */
  static final class Order {
    final NativeFn.Identity identity;
    final List<Arity> arities;
    @Nullable NativeFn made;

    Order(NativeFn.Identity identity, List<Arity> arities) {
      this.identity = identity;
      this.arities = arities;
    }

    static Order of(MethodHandles.Lookup own) {
      return HiddenClasses.classData(own, Order.class);
    }

    MethodHandle handle(int index) {
      return arities.get(index).handle();
    }
  }

  private Invokers() {}

  static NativeFn create(NativeFn.Identity identity, List<Arity> arities) {
    List<Integer> counts = new ArrayList<>();
    for (Arity arity : arities) {
      counts.add(arity.variadic() ? Integer.MAX_VALUE : arity.required());
    }
    Order order = new Order(identity, arities);
    try {
      HiddenClasses.define(Invokers.class, CLASSES.computeIfAbsent(counts, Invokers::write), order);
    } catch (IllegalAccessException e) {
      throw new LinkageError("Cannot make the class of " + identity.name(), e);
    }
    return Objects.requireNonNull(order.made);
  }

  private static byte[] write(List<Integer> counts) {
    ClassWriter out = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    out.visit(
        Opcodes.V1_8,
        Opcodes.ACC_PUBLIC | Opcodes.ACC_FINAL,
        SELF.getInternalName(),
        null,
        BASE.getInternalName(),
        null);
    constructor(out);
    GeneratorAdapter initialiser =
        begin(out, Opcodes.ACC_STATIC, method("<clinit>", MethodType.methodType(void.class)));
    initialiser.invokeStatic(
        Type.getType(MethodHandles.class),
        method("lookup", MethodType.methodType(MethodHandles.Lookup.class)));
    initialiser.invokeStatic(
        ORDER, method("of", MethodType.methodType(Order.class, MethodHandles.Lookup.class)));
    for (int i = 0; i < counts.size(); i++) {
      if (counts.get(i) <= MOST_FIXED_ARGUMENTS) {
        field(out, initialiser, i);
        invoke(out, i, MethodType.genericMethodType(counts.get(i)));
      }
    }
    deliver(initialiser);
    end(initialiser);
    return out.toByteArray();
  }

  /** With the order on the stack. */
  private static void deliver(GeneratorAdapter initialiser) {
    int order = initialiser.newLocal(ORDER);
    initialiser.dup();
    initialiser.storeLocal(order);
    initialiser.newInstance(SELF);
    initialiser.dup();
    initialiser.loadLocal(order);
    initialiser.getField(ORDER, "identity", Type.getType(NativeFn.Identity.class));
    initialiser.loadLocal(order);
    initialiser.getField(ORDER, "arities", Type.getType(List.class));
    initialiser.invokeConstructor(SELF, INIT);
    initialiser.putField(ORDER, "made", BASE);
  }

  private static void constructor(ClassWriter out) {
    GeneratorAdapter code = begin(out, Opcodes.ACC_PUBLIC, INIT);
    code.loadThis();
    code.loadArgs();
    code.invokeConstructor(BASE, INIT);
    end(code);
  }

  private static void field(ClassWriter out, GeneratorAdapter initialiser, int index) {
    out.visitField(
        Opcodes.ACC_STATIC | Opcodes.ACC_FINAL, "h" + index, HANDLE.getDescriptor(), null, null);
    initialiser.dup();
    initialiser.push(index);
    initialiser.invokeVirtual(
        ORDER, method("handle", MethodType.methodType(MethodHandle.class, int.class)));
    initialiser.putStatic(SELF, "h" + index, HANDLE);
  }

  private static void invoke(ClassWriter out, int index, MethodType type) {
    GeneratorAdapter code = begin(out, Opcodes.ACC_PUBLIC, method("invoke", type));
    code.getStatic(SELF, "h" + index, HANDLE);
    code.loadArgs();
    code.invokeVirtual(HANDLE, method("invokeExact", type));
    end(code);
  }

  private static Method method(String name, MethodType type) {
    return new Method(name, type.toMethodDescriptorString());
  }

  private static GeneratorAdapter begin(ClassWriter out, int access, Method method) {
    GeneratorAdapter code = new GeneratorAdapter(access, method, null, null, out);
    code.visitCode();
    return code;
  }

  private static void end(GeneratorAdapter code) {
    code.returnValue();
    code.endMethod();
  }
}
