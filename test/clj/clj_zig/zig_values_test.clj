(ns clj-zig.zig-values-test
  "Looking into the values of an imported Zig file, and changing them."
  (:require
   [clj-zig :as zig]
   [clj-zig.core :refer [importz newz]]
   [clj-zig.support :refer [code]]
   [clojure.test :refer [deftest is]])
  (:import
   (java.lang AutoCloseable)
   (java.security MessageDigest)))

(importz {:zig/file "test/resources/importz/looks.zig"
          :only ["Shop" "Words" "Tally" "Sha256.init" "Sha256.update" "Sha256.finalResult"]})

(deftest a-handle-reads-as-data-without-its-allocators
  (with-open [^AutoCloseable shop (shop-init "corner")]
    (is (= [[] {} #{} [] []] ((juxt :sales :stock :tags :rows :queue) @shop)))
    (shop-fill shop)
    (is (= {:shop-name "corner"
            :open-until nil
            :flags {:on true :level -3 :size :m :_ 0}
            :narrow [:b [1 2 3]]
            :odd [[:bytes [1 2 3 4 5]] nil]
            :sales [1 -2]
            :stock {"pears" 3 "plums" 4}
            :tags #{0 1}
            :rows [{:small 0 :big 9 :name "row"} {:small 1 :big 9 :name "row"}]
            :queue [1 2]
            :tree [:list [[:text "a"] [:map {"n" [:number 0.5]}] [:nothing] [:flag true]]]}
           @shop))
    (is (= ["corner" -3 [1 -2] [1 -2]] [(:shop-name shop) (get-in shop [:flags :level]) @(:sales shop) (get-in shop [:sales :items])]))))

(deftest zig-sees-what-is-put-and-may-free-it
  (with-open [^AutoCloseable shop (shop-init "corner")]
    (zig/put! shop {:shop-name "mall" :open-until 0x10ffff :flags {:level 7} :narrow [:a 9] :odd {1 [:word 70000]}})
    (is (= "mall 1114111 7 9 70000" (shop-summary shop)))
    (is (= :clj-zig/unknown-field (code (zig/put! shop {:gpa nil}))))
    (is (= :clj-zig/read-only (code (zig/put! shop {:sales [1]}))))))

(deftest a-part-ends-with-its-handle
  (let [sales (with-open [^AutoCloseable shop (shop-init "corner")] (:sales shop))]
    (is (= :clj-zig/handle-closed (code @sales)))))

(deftest data-in-a-handle-is-changed-in-place
  (with-open [^AutoCloseable hash (newz Sha256 (sha256-init {}))
              ^AutoCloseable words (newz Words)
              ^AutoCloseable tally (newz Tally)]
    (is (= [nil nil] [(sha256-update hash "ab") (sha256-update hash "c")]))
    (is (= (map #(bit-and 0xff %) (.digest (MessageDigest/getInstance "SHA-256") (.getBytes "abc")))
           (sha256-final-result hash)))
    (is (= ["one" 3 {:text "two" :count 1}] [(words-next words) (words-left words) @words]))
    (tally-add tally 2)
    (is (= 7 (:n tally)))))

(deftest only-zig-can-make-a-value-with-an-allocator
  (is (= :clj-zig/opaque-handle (code (newz Shop)))))
