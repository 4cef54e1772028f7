package cljzig.running.call;

import cljzig.model.type.Composite;
import cljzig.model.type.Type;
import cljzig.model.type.Types;
import cljzig.running.callback.Callback;
import cljzig.running.codec.OpaqueCodecs;
import cljzig.running.codec.Reader;
import cljzig.running.codec.WordCodec;
import cljzig.running.codec.Writer;
import cljzig.running.handle.HandleCodec;
import cljzig.running.library.Callee;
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
    boolean makesRecords = false;
    for (Composite type : Types.reachable(callee.spec().types(), Composite.class)) {
      makesRecords |= type.declaration().factory() != null;
    }
    return Callback.of(callee.name(), parameters, result, makesRecords);
  }
}
