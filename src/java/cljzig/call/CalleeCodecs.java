package cljzig.call;

import cljzig.callback.Callback;
import cljzig.codec.OpaqueCodecs;
import cljzig.codec.Reader;
import cljzig.codec.WordCodec;
import cljzig.codec.Writer;
import cljzig.contract.Composite;
import cljzig.contract.Type;
import cljzig.contract.Types;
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
    boolean makesRecords = false;
    for (Composite type : Types.reachable(callee.spec().types(), Composite.class)) {
      makesRecords |= type.declaration().factory() != null;
    }
    return Callback.of(callee.name(), parameters, result, makesRecords);
  }
}
