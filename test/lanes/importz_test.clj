(ns lanes.importz-test
  "A namespace of imports and inferred functions is baked, and run with no Zig and no source."
  (:require
   [clj-zig.bake :as bake]
   [clj-zig.consumer :as consumer]
   [clj-zig.importz-c-test :refer [kv-files kv-form]]
   [clj-zig.support :as support :refer [temp-dir write!]]
   [clojure.test :refer [deftest is]]
   [lanes.jvms :as jvms]))

(def ^:private sources
  (into {"imported/lib.clj"
         (support/forms-text
           ['(ns imported.lib (:require [clj-zig.core :refer [defnz importz]]))
            '(importz "shapes.zig")
            kv-form
            '(defnz twice [p Point :ret Point] "return p.moved(p.x);")
            '(defnz norm)
            '(defn all []
               (let [[_ store] (open "db")]
                 (put store {:key "k" :value 1})
                 [(max 1 2) (twice {:x 2}) (norm {:dx 3}) label (:doc (meta #'max)) (name store) (count store) (close store)]))
            '(defn platform []
               [(char KV_SEPARATOR) long-bits (some-> (ns-resolve 'imported.lib 'only-windows) (apply []))])])
         "imported/shapes.zig"
         "pub const label = \"a\\n\\\"b\";
          pub const long_bits = @bitSizeOf(c_long);
          pub const Point = struct {
              x: i32,
              y: if (long_bits == 32) i16 else i64 = 1,
              pub fn moved(p: Point, by: i32) Point { return .{ .x = p.x + by, .y = p.y }; }
          };
          /// The larger.
          pub fn max(a: u8, b: u8) u8 { return @max(a, b); }"
         "imported/lib.zig"
         "const Step = struct { dx: i32, dy: i32 = 4 }; fn norm(step: Step) i32 { return step.dx * step.dx + step.dy * step.dy; }"}
        (update-keys kv-files #(str "imported/" %))))

(def ^:private expected
  [2 {:x 4 :y 1} 25 "a\n\"b" "The larger.\n\nfn max(a: u8, b: u8) u8" "db" {:total 4294967296 :puts 1} nil])

(def ^:private built
  (delay
    (let [out (temp-dir)
          classes (temp-dir)
          bake! (fn [targets] `((requiring-resolve '~`bake/bake!) {:ns '~'imported.lib :out ~(str out) :targets ~targets :variants false}))
          targets (support/in-jvm {:paths [(write! (temp-dir) sources) classes]}
                                  `(binding [*compile-path* ~(str classes)] (compile '~'imported.lib))
                                  `(def ~'all ~(bake! :all))
                                  ;; Baking for one target again must leave the others whole.
                                  (bake! :host)
                                  '(set (map :target all)))]
      {:targets targets
       :resources (consumer/contents out)
       :classes (into {} (filter #(re-find #"^imported/" (key %))) (consumer/contents classes))})))

(defn- jar [files]
  (consumer/jar (merge (:resources @built) files)))

(def ^:private session
  '[(require 'imported.lib) [(imported.lib/all) (imported.lib/platform)]])

(deftest it-bakes-for-every-target
  (is (= (set (map :id bake/default-targets)) (:targets @built))))

(deftest a-consumer-needs-no-zig-and-no-source-compiled-or-not
  (doseq [files [(select-keys sources ["imported/lib.clj"]) (:classes @built) sources]]
    (is (= {:value [expected [\: 64 nil]] :started-a-process? false}
           (apply consumer/run {:paths [(jar files)]} session)))))

(deftest windows-has-its-own-types-constants-and-functions
  (is (= [expected [\; 32 1]]
         (apply support/in-jvm (jvms/settings :windows {:paths [(jar (select-keys sources ["imported/lib.clj"]))]}) session))))

(deftest a-source-that-has-changed-since-is-refused
  (is (= :clj-zig/stale-bake
         (:value (consumer/run {:paths [(jar (update sources "imported/shapes.zig" str " "))]}
                               '(code (require 'imported.lib)))))))
