package cljzig.model.type;

import cljzig.base.data.Data;
import clojure.lang.IPersistentMap;
import clojure.lang.RT;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where the C compiler puts the fields of a struct, which is also its wire form.
 *
 * @param offsets in bits
 * @param widths of bit-fields; zero for any other field
 * @param anonymous for each field, the anonymous structs that it lies in, by their numbers, from
 *     the outermost
 */
public record CLayout(
    long size,
    int alignment,
    List<Long> offsets,
    List<Integer> widths,
    List<List<Long>> anonymous) {

  public static @Nullable CLayout fromData(@Nullable Object data) {
    return data == null
        ? null
        : new CLayout(
            RT.longCast(Data.get(data, "size")),
            RT.intCast(Data.get(data, "alignment")),
            Data.items(Data.get(data, "offsets")).stream().map(RT::longCast).toList(),
            Data.items(Data.get(data, "widths")).stream().map(RT::intCast).toList(),
            Data.items(Data.get(data, "anonymous")).stream()
                .map(path -> Data.items(path).stream().map(RT::longCast).toList())
                .toList());
  }

  /** The widest alignment that a wire form has. */
  private static final int WIDEST_ALIGNMENT = 16;

  public int wireAlignment() {
    return Math.min(alignment, WIDEST_ALIGNMENT);
  }

  public boolean hasAnonymous() {
    return anonymous.stream().anyMatch(path -> !path.isEmpty());
  }

  /** The bit of its first byte at which a bit-field starts. */
  public long shift(int field) {
    return offsets.get(field) % Byte.SIZE;
  }

  /** As baked libraries are matched by it. It must never change. */
  String canonical() {
    return size + " " + alignment + " " + offsets + " " + widths;
  }

  public IPersistentMap toData() {
    return Data.map(
        "size",
        size,
        "alignment",
        (long) alignment,
        "offsets",
        Data.vectorOf(offsets),
        "widths",
        Data.vectorOf(widths.stream().map(Integer::longValue).toList()),
        "anonymous",
        Data.vectorOf(anonymous.stream().map(Data::vectorOf).toList()));
  }
}
