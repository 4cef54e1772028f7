package cljzig.running.handle;

import cljzig.running.codec.ConversionException;
import cljzig.running.jit.HiddenClasses;
import clojure.lang.ILookupThunk;
import java.lang.invoke.MethodHandles;
import org.jspecify.annotations.Nullable;

/** A template, copied once per field, so that its offset and its codec are constants. */
final class FieldThunk implements ILookupThunk {
  record Of(StructAccessor struct, Member member) {}

  private static final Of FIELD = HiddenClasses.classData(MethodHandles.lookup(), Of.class);

  /** Returning itself tells Clojure that the target needs another thunk. */
  @Override
  public @Nullable Object get(@Nullable Object target) {
    if (!(target instanceof NativeHandle handle) || handle.struct != FIELD.struct()) {
      return this;
    }
    try {
      handle.enter();
      try {
        return FIELD.member().get(handle, handle.address);
      } finally {
        handle.leave();
      }
    } catch (ConversionException invalid) {
      throw Values.inLookup(invalid);
    }
  }
}
