package cljzig.call;

import cljzig.callback.Callback;
import cljzig.codec.OpaqueCodecs;
import cljzig.codec.Reader;
import cljzig.codec.WordCodec;
import cljzig.codec.Writer;
import cljzig.contract.Type;
import cljzig.handle.HandleCodec;
import cljzig.library.Callee;
import java.util.List;

/** Gives the readers and writers of a function its handles and callbacks. */
record CalleeCodecs(Callee callee) implements OpaqueCodecs {
  @Override
  public WordCodec handleCodec(Type.Handle type, boolean owned) {
    return HandleCodec.of(type, owned, callee);
  }

  @Override
  public Writer handleWriter(Type.Handle type) {
    return HandleCodec.of(type, false, callee);
  }

  @Override
  public Writer callbackWriter(List<Reader> parameters, Writer result) {
    return Callback.of(callee.name(), parameters, result);
  }
}
