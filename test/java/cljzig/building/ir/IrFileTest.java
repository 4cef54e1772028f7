package cljzig.building.ir;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class IrFileTest {
  @TempDir Path folder;

  private IrFile withData(String middle) throws IOException {
    String half = "@x".repeat(3 << 20);
    String text = "@a = constant c\"" + half + middle + half + "\", align 1\n@b = global ptr @a\n";
    return new IrFile(Files.writeString(folder.resolve("a.ll"), text));
  }

  @Test
  void largeDataStaysOnDiskAndIsWrittenBack() throws IOException {
    IrFile file = withData("1");
    assertTrue(file.text().length() < 10_000);
    file.write("; changed\n" + file.text(), folder.resolve("b.ll"));
    assertEquals(
        ("; changed\n" + Files.readString(folder.resolve("a.ll"))).hashCode(),
        Files.readString(folder.resolve("b.ll")).hashCode());
  }

  @Test
  void theTextChangesWithTheData() throws IOException {
    assertNotEquals(withData("1").text(), withData("2").text());
  }
}
