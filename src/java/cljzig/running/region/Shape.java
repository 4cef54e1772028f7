package cljzig.running.region;

import cljzig.model.layout.Passing;
import cljzig.model.type.Type;
import cljzig.running.library.Callee;
import cljzig.running.memory.Bits;

/**
 * What the compiler says of a handle's type.
 *
 * @param keeps whether it has anywhere to keep an address
 */
record Shape(PointerTarget value, boolean keeps, boolean hasDeinit) {
  static Shape of(Type.Handle type, Callee callee) {
    long at = callee.export("__shape_" + Passing.indexOf(Passing.handles(callee.spec()), type));
    return new Shape(
        PointerTarget.read(at),
        Bits.BYTE.get(at + PointerTarget.SIZE) != 0,
        Bits.BYTE.get(at + PointerTarget.SIZE + 1) != 0 || type.closer() != null);
  }

  /** For a value of Clojure's that is passed as a pointer or a slice. */
  static Shape ofBytes(long size) {
    return new Shape(
        new PointerTarget(0, Math.max(size, 1), 1, 0, PointerTarget.Kind.MUTABLE), false, false);
  }
}
