package cljzig.building.baked;

/** A level of x86-64 above the baseline, the lowest first. {@code cpu.zig} tells them apart. */
public enum Variant {
  /** All but a few of these processors have the AES instructions too, which {@code std} uses. */
  V3(3, "x86_64_v3+aes+pclmul"),

  /** Left to itself, LLVM would use half of each register. */
  V4(4, "x86_64_v4+aes+pclmul-prefer_256_bit");

  final int level;
  private final String cpu;

  Variant(int level, String cpu) {
    this.level = level;
    this.cpu = cpu;
  }

  /** As Zig's {@code -mcpu} takes it. */
  public String cpu() {
    return cpu;
  }

  /** The id of this variant of a target. */
  public String idOn(String target) {
    return target + "-v" + level;
  }
}
