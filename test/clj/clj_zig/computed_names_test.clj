(ns clj-zig.computed-names-test
  "A name that the compiler computes finds the declaration that has it."
  (:require
   [clj-zig :as zig]
   [clj-zig.support :refer [eval-in fresh-ns]]
   [clojure.string :as str]
   [clojure.test :refer [deftest is]]))

(def ^:private declarations
  '[(defz things "pub const answer = 42; const n = 1; const local = 2;
                  const Self = @This();
                  fn has(comptime T: type, comptime name: []const u8) bool { return @hasDecl(T, name); }")
    (deftypez Point [x :i32])])

(deftest through-this-through-a-name-for-it-and-through-a-helper
  (let [ns (doto (fresh-ns) (as-> ns (apply eval-in ns declarations)))]
    (doseq [test ["@hasDecl(@This(), \"ans\" ++ \"wer\") and !@hasDecl(@This(), \"ques\" ++ \"tion\")"
                  "@field(Self, \"ans\" ++ \"wer\") == 42"
                  "has(@This(), \"Point\")"]]
      (is (true? ((eval-in ns (list 'defnz 'f '[n :u8 :ret :bool] (str "const local = n; return local == 7 and " test ";"))) 7)) test))))

(deftest other-uses-of-this-bring-nothing-along
  (let [v (apply eval-in
                 (fresh-ns)
                 (conj declarations
                       '(defnz f [:ret :bool]
                          "const S = struct { const here = @hasDecl(@This(), \"he\" ++ \"re\"); };
                           return S.here and @hasDecl(@This(), \"n\");")))]
    (is (true? (v)))
    (is (not (str/includes? (zig/generated-source v) "answer")))))
