package cljzig.running.call;

import cljzig.model.layout.Passing;
import cljzig.model.type.Type;
import cljzig.running.callback.Callback;
import cljzig.running.callback.Thunk;
import cljzig.running.codec.OpaqueCodecs;
import cljzig.running.codec.Reader;
import cljzig.running.codec.WordCodec;
import cljzig.running.codec.Writer;
import cljzig.running.handle.HandleCodec;
import cljzig.running.handle.InPlace;
import cljzig.running.handle.KeptFunctions;
import cljzig.running.handle.Pointers;
import cljzig.running.handle.UntypedSlice;
import cljzig.running.library.Callee;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Gives the readers and writers of a function its handles and callbacks. */
record CalleeCodecs(Callee callee) implements OpaqueCodecs {
  @Override
  public WordCodec handleCodec(Type.Handle type, boolean owned) {
    return HandleCodec.of(type, owned, callee);
  }

  @Override
  public Writer handleWriter(Type.Handle type) {
    return HandleCodec.writer(type, callee);
  }

  @Override
  public Writer orHandle(Type type, Writer copying) {
    return InPlace.or(copying, type, callee);
  }

  @Override
  public Writer untypedSlice(boolean constant) {
    return UntypedSlice.of(callee.name(), constant);
  }

  @Override
  public Writer callbackWriter(Type.Callback type, List<Reader> parameters, Writer result) {
    List<Reader> readers = new ArrayList<>(parameters);
    for (int i = 0; i < readers.size(); i++) {
      if (type.parameters().get(i) instanceof Type.Handle handle && handle.byValue()) {
        readers.set(i, Pointers.copying(readers.get(i)));
      }
    }
    return KeptFunctions.orHandle(
        new Callback(new Callback.Shape(callee.name(), type, thunkOf(type), readers, result)));
  }

  /** Equal types may differ in the convention that they adopt, so each has its own. */
  @SuppressWarnings("ReferenceEquality")
  private @Nullable Thunk thunkOf(Type.Callback type) {
    if (callee.library().format() < 3) {
      return null;
    }
    List<Type.Callback> all = Passing.callbacks(callee.spec());
    int index = 0;
    while (all.get(index) != type) {
      index++;
    }
    return new Thunk(callee.export("__callback_" + index));
  }
}
