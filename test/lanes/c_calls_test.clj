(ns lanes.c-calls-test
  "Random calls of C and of callbacks are right under the calling conventions of Windows and AArch64."
  (:require
   [clj-zig.c-calls :as calls]
   [clj-zig.consumer :as consumer]
   [clj-zig.support :as support :refer [temp-dir write!]]
   [clojure.test :refer [deftest is]]
   [lanes.jvms :as jvms]))

(def ^:private cases '(clj-zig.c-calls/cases 23 24))

(def ^:private jar
  (delay
    (let [files (calls/files (eval cases))
          out (temp-dir)
          request {:ns ''calls.lib :out (str out) :targets (mapv jvms/targets [:windows :aarch64]) :variants false}
          baked (support/in-jvm {:paths [(write! (temp-dir) files)]}
                                '(require 'clj-zig.bake)
                                (list 'set (list 'map :target (list 'clj-zig.bake/bake! request))))]
      (is (set? baked) (str baked))
      (consumer/jar (merge (consumer/contents out) (select-keys files ["calls/lib.clj"]))))))

(defn- checked-on [platform]
  (support/in-jvm (jvms/settings platform {:paths [@jar]})
                  '(require 'clj-zig.c-calls 'calls.lib)
                  (list 'clj-zig.c-calls/check cases)))

(deftest on-windows
  (is (= {:calls 24 :skipped {} :wrong {}} (checked-on :windows))))

(deftest on-linux-for-aarch64
  (is (= {:calls 24 :skipped {} :wrong {}} (checked-on :aarch64))))
