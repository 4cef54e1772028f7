package cljzig.running.codec;

import cljzig.model.type.Type;
import java.util.List;

/** How the values that are not copied cross for one function: its handles and its callbacks. */
public interface OpaqueCodecs {
  /** Makes handles of addresses. If {@code owned}, closing one destroys the value. */
  WordCodec handleCodec(Type.Handle type, boolean owned);

  Writer handleWriter(Type.Handle type);

  /** Lets a pointer, a slice or a C string take a handle, beside what {@code copying} takes. */
  Writer orHandle(Type type, Writer copying);

  /** Writes what a {@code void *} takes, and the number of its bytes. */
  Writer untypedSlice(boolean constant);

  Writer callbackWriter(Type.Callback type, List<Reader> parameters, Writer result);
}
