(ns clj-zig.bake-targets-test
  "Bakes for several targets, on several machines, and for systems that differ in their C."
  {:linux true
   :x86-64 true}
  (:require
   [clj-zig.bake :as bake]
   [clj-zig.consumer :as consumer :refer [contents]]
   [clj-zig.projects :as projects]
   [clj-zig.support :as support :refer [failure temp-dir write!]]
   [clojure.java.io :as io]
   [clojure.test :refer [deftest is testing]]))

(def ^:private one '(defnz one [:ret :u8] "return 1;"))

(defn- indexed [project]
  (set (keep #(second (re-find #"^(.*)/" %)) (keys (contents (io/file project "out/clj-zig/baked"))))))

(deftest jars-from-several-machines-merge-with-no-file-in-conflict
  (let [[here there] (for [target ["linux-x86_64" :linux-aarch64]]
                       (doto (write! (temp-dir) {"src/half.zig" "pub fn half(n: u8) u8 { return n / 2; }"})
                         (projects/bake! 'merged {:targets [target]} one '(importz "half.zig"))))
        [ours theirs] (map #(consumer/digests (io/file % "out")) [here there])
        source (select-keys (contents (io/file here "src")) ["merged.clj"])
        run (fn [& projects]
              (:value (consumer/run {:paths [(consumer/jar (into source (map #(contents (io/file % "out"))) projects))]}
                                    '(try (require 'merged)
                                          (eval '[(merged/one) (merged/half 8)])
                                          (catch Exception e ((juxt :error/code :targets) (ex-data (ex-cause e))))))))]
    (is (= (merge ours theirs) (merge theirs ours)))
    (is (= [1 4] (run here there)))
    (is (= [:clj-zig/target-not-baked ["linux-aarch64"]] (run there)))))

(deftest another-targets-libraries-stay-in-the-folder-until-their-source-changes
  (let [project (temp-dir)]
    (projects/bake! project 'shared {:targets [{:id "linux-aarch64"}]} one)
    (projects/bake! project 'shared {} one)
    (is (= #{"linux-aarch64" "linux-x86_64"} (indexed project)))
    (projects/bake! project 'shared {} '(defnz one [:ret :u8] "return 11;"))
    (is (= #{"linux-x86_64"} (indexed project) (set (.list (io/file project "out/clj-zig/native")))))))

(deftest an-older-formats-files-stay-while-they-alone-have-a-target
  (let [released (contents "test/resources/formats/2.jar")
        project (write! (temp-dir) released)
        bake! (fn [targets]
                (support/in-jvm {:paths [project]} (list 'count (list '(requiring-resolve 'clj-zig.bake/bake!)
                                                                      {:ns ''fixture.two :out (str project) :targets targets :variants false})))
                (filter (contents project) (filter #(re-find #"reflected|native" %) (keys released))))]
    (is (= 2 (count (bake! ["linux-aarch64"]))))
    (is (= [] (bake! :host)))
    (is (= {:value 4 :started-a-process? false} (consumer/run {:paths [project]} '((requiring-resolve 'fixture.two/halve) 8))))))

(deftest several-namespaces-bake-in-one-call
  (let [namespaces (repeatedly 2 #(doto (support/fresh-ns) (support/eval-in one)))
        request {:ns (mapv ns-name namespaces) :out (temp-dir) :targets "linux-x86_64" :variants false}]
    (projects/said
      (is (= (map #(symbol (str %) "one") namespaces) (map :var (bake/bake! request)))))))

(def ^:private epoll
  '(defnz readable [:ret :u32] "const c = @import(\"sys/epoll.h\"); return c.EPOLLIN;"))

(deftest a-target-that-is-named-must-have-the-header
  (let [{:keys [target] :as thrown} (failure (projects/bake! (temp-dir) 'polling {:targets ["macos-aarch64"]} epoll))]
    (is (= [:zig/compile-failed "macos-aarch64"] [(:error/code thrown) target]))
    (is (re-find #"(?s)^Cannot bake for macos-aarch64\..*sys/epoll\.h" (::support/message thrown)))))

(def ^:private newer-than-2-17
  '[(defz c "extern fn gettid() c_int;")
    (defnz has-id? [:ret :bool] "return gettid() > 0;")])

(deftest a-symbol-that-is-too-new-names-the-glibc-and-the-option-that-raises-it
  (let [project (temp-dir)
        bake! #(apply projects/bake! project 'recent % newer-than-2-17)
        thrown (failure (bake! {}))]
    (is (= [:zig/compile-failed "linux-x86_64" "2.17"] ((juxt :error/code :target :glibc) thrown)))
    (is (re-find #"(?s)linux-x86_64 with glibc 2\.17.*:glibc.*gettid" (::support/message thrown)))
    (is (= "2.28" (:glibc (failure (bake! {:glibc "2.28"})))))
    (bake! {:glibc "2.30"})
    (is (true? (projects/in-place project '((requiring-resolve 'recent/has-id?)))))))

(deftest what-links-this-machines-pthread-may-use-all-of-it
  (let [project (temp-dir)
        bake! #(apply projects/bake! project 'threaded % '(zig-deps {:c/link "pthread"}) newer-than-2-17)]
    (is (re-find #"does not build with glibc 2\.17 \(.*gettid\)" (:said (bake! {}))))
    (is (true? (projects/in-place project '((requiring-resolve 'threaded/has-id?)))))
    (testing "unless the author has set the floor"
      (is (= "2.28" (:glibc (failure (bake! {:glibc "2.28"}))))))))
