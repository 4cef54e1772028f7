package cljzig.call;

import cljzig.jit.HiddenClasses;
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
import java.util.concurrent.ConcurrentHashMap;

/**
 * Makes a hidden class per function, which holds each arity's handle in a static final field:
 *
 * {@snippet :
 * final class Invoker extends NativeFn {
 *   static final MethodHandle h0 = Invokers.handle(MethodHandles.lookup(), 0);
 *   public Object invoke(Object a, Object b) { return h0.invokeExact(a, b); }
 * }
 * }
 *
 * <p>The JDK's class-file API is not final in Java 22, so this uses the one that Clojure compiles
 * with.
 */
final class Invokers {
  private static final int MOST_FIXED_ARGUMENTS = 20;
  private static final Type SELF = Type.getObjectType("cljzig/call/Invoker");
  private static final Type BASE = Type.getType(NativeFn.class);
  private static final Type HANDLE = Type.getType(MethodHandle.class);

  /** By the number of arguments of each arity, which is all that the bytes depend on. */
  private static final Map<List<Integer>, byte[]> CLASSES = new ConcurrentHashMap<>();

  private Invokers() {}

  static NativeFn create(NativeFn.Identity identity, List<Arity> arities) {
    List<Integer> counts = new ArrayList<>();
    for (Arity arity : arities) {
      counts.add(arity.variadic() ? Integer.MAX_VALUE : arity.required());
    }
    try {
      return (NativeFn)
          HiddenClasses.define(
                  Invokers.class, CLASSES.computeIfAbsent(counts, Invokers::write), arities)
              .getConstructors()[0]
              .newInstance(identity, arities);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("Cannot make the class of " + identity.name(), e);
    }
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
    for (int i = 0; i < counts.size(); i++) {
      if (counts.get(i) <= MOST_FIXED_ARGUMENTS) {
        field(out, initialiser, i);
        invoke(out, i, MethodType.genericMethodType(counts.get(i)));
      }
    }
    end(initialiser);
    return out.toByteArray();
  }

  /** Called by each class's initialiser. */
  static MethodHandle handle(MethodHandles.Lookup own, int index) {
    return ((Arity) HiddenClasses.classData(own, List.class).get(index)).handle();
  }

  private static void constructor(ClassWriter out) {
    Method init =
        method("<init>", MethodType.methodType(void.class, NativeFn.Identity.class, List.class));
    GeneratorAdapter code = begin(out, Opcodes.ACC_PUBLIC, init);
    code.loadThis();
    code.loadArgs();
    code.invokeConstructor(BASE, init);
    end(code);
  }

  private static void field(ClassWriter out, GeneratorAdapter initialiser, int index) {
    out.visitField(
        Opcodes.ACC_STATIC | Opcodes.ACC_FINAL, "h" + index, HANDLE.getDescriptor(), null, null);
    initialiser.invokeStatic(
        Type.getType(MethodHandles.class),
        method("lookup", MethodType.methodType(MethodHandles.Lookup.class)));
    initialiser.push(index);
    initialiser.invokeStatic(
        Type.getType(Invokers.class),
        method(
            "handle",
            MethodType.methodType(MethodHandle.class, MethodHandles.Lookup.class, int.class)));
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
