package cljzig.defining.forms;

import clojure.lang.APersistentMap;
import clojure.lang.IMapEntry;
import clojure.lang.IPersistentMap;
import clojure.lang.ISeq;
import clojure.lang.PersistentArrayMap;
import java.io.Serial;
import java.util.Iterator;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A map that is made when it is first looked into. Most programs never read a function's info. */
@SuppressWarnings("serial")
final class LazyMap extends APersistentMap {
  private final Supplier<IPersistentMap> maker;
  private @Nullable IPersistentMap made;

  LazyMap(Supplier<IPersistentMap> maker) {
    this.maker = maker;
  }

  private synchronized IPersistentMap map() {
    if (made == null) {
      made = maker.get();
    }
    return made;
  }

  @Serial
  private Object writeReplace() {
    return map();
  }

  @Override
  public boolean containsKey(Object key) {
    return map().containsKey(key);
  }

  @Override
  public IMapEntry entryAt(Object key) {
    return map().entryAt(key);
  }

  @Override
  public IPersistentMap assoc(Object key, Object value) {
    return map().assoc(key, value);
  }

  @Override
  public IPersistentMap assocEx(Object key, Object value) {
    return map().assocEx(key, value);
  }

  @Override
  public IPersistentMap without(Object key) {
    return map().without(key);
  }

  @Override
  public Object valAt(Object key) {
    return map().valAt(key);
  }

  @Override
  public Object valAt(Object key, Object notFound) {
    return map().valAt(key, notFound);
  }

  @Override
  public int count() {
    return map().count();
  }

  @Override
  public IPersistentMap empty() {
    return PersistentArrayMap.EMPTY;
  }

  @Override
  public ISeq seq() {
    return map().seq();
  }

  @Override
  public Iterator<?> iterator() {
    return map().iterator();
  }
}
