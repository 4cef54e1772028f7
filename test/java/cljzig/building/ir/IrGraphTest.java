package cljzig.building.ir;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import cljzig.building.ir.IrGraph.Kind;
import cljzig.building.ir.IrGraph.Node;
import java.util.Collection;
import java.util.List;
import org.junit.jupiter.api.Test;

class IrGraphTest {
  private static final IrGraph GRAPH =
      new IrGraph(
          """
          %"a.R(@This())" = type { i64, ptr }
          @a.n = internal unnamed_addr global i64 5, align 8, !dbg !0
          @"a.Cell(\\22\\C3\\A9\\22).p" = internal thread_local global ptr @a.n, align 8, !dbg !4
          @a.table = internal constant [2 x i8] [i8 1, i8 2], align 1
          @a.mark = internal constant i8 1, align 1
          @a.text = internal constant [12 x i8] c"@a.n global ", align 1
          @environ = external global ptr, align 8
          @__zig_error_name_table = private constant [3 x ptr] [ptr undef, ptr @1, ptr @0], align 8
          @0 = private constant [5 x i8] c"Late\\00", align 1
          @1 = private constant [6 x i8] c"Early\\00", align 1
          @f = alias void (), ptr @a.f

          define internal %"a.R(@This())" @a.f() #0 !dbg !3 {
          Entry:
            %0 = getelementptr inbounds i8, ptr @a.table, i64 1
            %1 = load i8, ptr %0, align 1
            %2 = getelementptr inbounds i8, ptr @a.mark, i64 0
            call void @a.g(ptr %2, ptr @a.text)
          }

          define internal void @a.g(ptr %0, ptr %1) {
          Entry:
            %2 = ptrtoint ptr @"a.Cell(\\22\\C3\\A9\\22).p" to i64
            call void @a.g(ptr %0, ptr %1)
          }

          !0 = !DIGlobalVariableExpression(var: !1, expr: !DIExpression())
          !1 = distinct !DIGlobalVariable(name: "n", file: !2, line: 7, type: !6)
          !2 = !DIFile(filename: "a.zig", directory: "C:\\\\work")
          !3 = distinct !DISubprogram(name: "f", file: !2, line: 9, scopeLine: 10)
          !4 = !DIGlobalVariableExpression(var: !5, expr: !DIExpression())
          !5 = distinct !DIGlobalVariable(name: "p", file: !2, line: 8, type: !7)
          !6 = !DIBasicType(name: "i64", size: 64)
          !7 = !DIDerivedType(tag: DW_TAG_pointer_type, name: "*i64", baseType: !6)
          """);

  private static final String CELL = "a.Cell(\"é\").p";

  @Test
  void aGlobalsKindComesFromItsKeywordsAndNotItsData() {
    assertEquals(
        List.of(
            Kind.VARIABLE, Kind.VARIABLE, Kind.CONSTANT, Kind.ELSEWHERE, Kind.ALIAS, Kind.FUNCTION),
        List.of("a.n", CELL, "a.text", "environ", "f", "a.f").stream()
            .map(name -> GRAPH.node(name).kind())
            .toList());
    assertEquals(
        List.of("environ", "f"), names(GRAPH.nodes().stream().filter(Node::isExported).toList()));
    assertEquals(List.of(CELL), names(GRAPH.nodes().stream().filter(Node::isThreadLocal).toList()));
  }

  @Test
  void reachFollowsCodeAndInitialValuesButNotStrings() {
    List<Node> export = List.of(GRAPH.node("f"));
    assertEquals(
        List.of("f", "a.f", "a.table", "a.mark", "a.g", "a.text", CELL, "a.n"),
        names(IrGraph.reach(export, _ -> false)));
    assertEquals(
        List.of("f", "a.f", "a.table", "a.mark", "a.text"),
        names(IrGraph.reach(export, node -> node.name().equals("a.g"))));
  }

  @Test
  void anAddressThatIsOnlyReadFromIsNotTaken() {
    assertFalse(GRAPH.node("a.f").addressesTaken().contains(GRAPH.node("a.table")));
    assertTrue(GRAPH.node("a.f").addressesTaken().contains(GRAPH.node("a.mark")));
    assertFalse(GRAPH.node("a.f").readsAddresses());
    assertTrue(GRAPH.node("a.g").readsAddresses());
  }

  @Test
  void debugInformationGivesPlacesAndTypes() {
    assertEquals(new IrGraph.DeclaredAt("C:/work/a.zig", 7), GRAPH.node("a.n").place());
    assertEquals(new IrGraph.DeclaredAt("C:/work/a.zig", 9), GRAPH.node("a.f").place());
    assertNull(GRAPH.node("a.table").place());
    assertFalse(GRAPH.node("a.n").canHoldPointer());
    assertTrue(GRAPH.node(CELL).canHoldPointer());
  }

  @Test
  void errorsAreInTheOrderOfTheirTable() {
    assertEquals(List.of("Early", "Late"), GRAPH.errors());
    assertEquals(List.of(), new IrGraph("").errors());
  }

  private static List<String> names(Collection<Node> nodes) {
    return nodes.stream().map(Node::name).toList();
  }
}
