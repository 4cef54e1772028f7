package cljzig.running.memory;

/**
 * Filling a block that is fresh from the system costs a page fault for each 4 KiB, many times the
 * copy itself. Linux will use larger pages if it is asked.
 */
final class HugePages {
  private static final long PAGE = 2 << 20;
  private static final long MADV_HUGEPAGE = 14;

  private static final long SMALLEST = 4 * PAGE;

  private static final boolean IS_LINUX = System.getProperty("os.name").equals("Linux");

  private HugePages() {}

  static void advise(long address, long size) {
    if (size >= SMALLEST && IS_LINUX) {
      long start = (address + PAGE - 1) & -PAGE;
      CCalls.call(
          CCalls.standard("madvise"), start, (address + size - start) & -PAGE, MADV_HUGEPAGE);
    }
  }
}
