package cljzig.building.ir;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import org.junit.jupiter.api.Test;

class PartitionTest {
  /** {@code shift} stands for all that Zig numbers otherwise after an edit. */
  private static Partition program(String body, String message, int shift) {
    return Partition.of(
        """
        %%std.S__struct_%3$d = type { i64 }
        @__anon_%3$d = internal constant [2 x i8] c"%2$s", align 1
        @f = alias void (), ptr @user.f
        define internal void @user.f() !dbg !1 {
        Entry:
          %1$s
          call void @std.g__anon_%3$d()
        }
        define internal void @std.g__anon_%3$d() #%3$d !dbg !%3$d {
        Entry:
          %%0 = load %%std.S__struct_%3$d, ptr @__anon_%3$d
        }
        attributes #%3$d = { nounwind }
        !1 = distinct !DISubprogram(name: "f", file: !2, line: 1)
        !2 = !DIFile(filename: "user.zig", directory: "/unit")
        !3 = !DIFile(filename: "std.zig", directory: "/lib")
        !%3$d = distinct !DISubprogram(name: "g__anon_%3$d", file: !3, line: 1)
        """
            .formatted(body, message, shift),
        path -> path.startsWith("/unit/"));
  }

  @Test
  void anEditOfTheUsersCodeLeavesTheRestAsItWas() {
    Partition before = program("%0 = add i8 1, 1", "hi", 10);
    Partition after = program("%0 = add i8 1, 2", "hi", 77);
    assertEquals(before.rest(), after.rest());
    assertTrue(before.rest().contains("c\"hi\""));
    assertTrue(after.edited().contains("add i8 1, 2"));
  }

  @Test
  void otherDataForTheRestChangesIt() {
    assertNotEquals(program("", "hi", 10).rest(), program("", "ho", 10).rest());
  }
}
