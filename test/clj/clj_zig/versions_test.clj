(ns clj-zig.versions-test
  "Choosing a release of Zig, as far as 0.16.0 alone can show. The lane `versions` has both."
  (:require
   [clj-zig :as zig]
   [clj-zig.projects :refer [package said session]]
   [clj-zig.support :refer [code evaluate failure message temp-dir write!]]
   [clojure.string :as str]
   [clojure.test :refer [are deftest is testing]]))

(def ^:private advice "Set :zig/version \"0.17.0\" in zig-deps")

(deftest an-unsupported-release-is-refused-with-the-supported-ones
  (are [form] (str/includes? (message form) "\"0.16.0\" or \"0.17.0\"")
    (evaluate '(zig-deps {:zig/version "0.17"}))
    (evaluate '(defnz f {:zig/version 17} [:ret :void] ""))
    (evaluate '(zig-deps {:zig/modules {"m" {:path "m.zig" :zig/version "0.15.2"}}}))
    (zig/toolchain "0.18.0")))

(deftest a-module-for-another-release-says-what-to-set
  (let [repl (session (write! (temp-dir) {"m.zig" ""}))
        options {:zig/version "0.16.0" :zig/modules {"m" {:path "m.zig" :zig/version "0.17.0"}}}]
    (doseq [form [(list 'zig-deps options) (list 'defnz 'f options [:ret :void] "")]]
      (is (= :clj-zig/module-zig-version-mismatch (code (repl form))))
      (is (str/includes? (message (repl form)) advice)))))

(deftest source-for-a-later-release-says-what-to-set
  (let [told #(failure (evaluate (list 'defnz 'f {:zig/version "0.16.0"} '[:ret :usize] %)))]
    (doseq [body ["return @divCeil(7, 2);"
                  "return @sizeOf(std.lang.Type);"
                  "return @typeInfo(struct { a: u8 }).@\"struct\".field_names.len;"
                  "return @intFromBool(@import(\"builtin\").mode == .debug);"]]
      (is (str/includes? (str (:clj-zig/hint (told body))) advice) body))
    (is (= [:zig/compile-failed nil] ((juxt :error/code :clj-zig/hint) (told "return nothing;"))))))

(deftest a-package-for-a-later-release-says-what-to-set
  (let [files (-> (package "late" {:script "b.somethingNew(target, optimize);"})
                  (update "late/build.zig.zon" str/replace ".paths" ".minimum_zig_version = \"0.17.0-dev.9+a\", .paths"))
        repl (session (write! (temp-dir) files))
        told (message (said (repl '(defnz f {:zig/version "0.16.0" :zig/packages {"late" {:path "late"}}} [:ret :void] ""))))]
    (is (str/includes? told "build.zig.zon is 0.17.0-dev.9+a"))
    (is (str/includes? told advice))))

(deftest a-header-is-a-module-and-c-import-still-works
  (let [dir (write! (temp-dir) {"a.h" "#include \"inner.h\"\n" "b.inc" "#define B (N + STEP)\n"})
        repl (session dir)
        values #(do (write! dir {"inner.h" (str "#define N " % "\n")})
                    (repl '(zig-deps {:zig/version "0.16.0" :c/include-path "." :c/flags "-DSTEP=10"})
                          '[((defnz old [:ret :u8] "const c = @cImport(@cInclude(\"a.h\")); return c.N + c.STEP;"))
                            ((defnz both [:ret :u8] "return @import(\"a.h\").N + @import(\"<a.h> <b.inc>\").B;"))]))]
    (is (= [[11 12] [12 14]] [(values 1) (values 2)]))
    (testing "one that is absent fails only where it is used"
      (is (= 1 (repl '((defnz f [:ret :u8] "return if (false) @import(\"absent.h\").N else 1;")))))
      (is (str/includes? (message (repl '(defnz f [:ret :u8] "return @import(\"absent.h\").N;")))
                         "'absent.h' not found")))))
