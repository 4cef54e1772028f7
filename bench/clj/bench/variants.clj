(ns bench.variants
  "Times vector kernels in a baked jar against the same ones built for this processor."
  (:require
   [bench.loading :refer [bake-quietly starting write-namespace!]]
   [bench.timing :refer [folder]]
   [clojure.edn :as edn]
   [clojure.java.io :as io]))

(def ^:private kernels
  '[(defnz count-zeros {:clj-zig/critical true} [bytes [:slice :const :u8] :ret :usize]
      "const V = @Vector(std.simd.suggestVectorLength(u8).?, u8);
       var n: usize = 0;
       for (@as([]align(1) const V, @ptrCast(bytes))) |v| n += std.simd.countElementsWithValue(v, 0);
       return n;")
    (defnz polynomial! {:clj-zig/critical true} [xs [:slice :f64] :ret :void]
      "const V = @Vector(std.simd.suggestVectorLength(f64).?, f64);
       for (@as([]align(8) V, @ptrCast(xs))) |*v| {
           var y: V = @splat(0.1);
           inline for (0..8) |_| y = @mulAdd(V, y, v.*, @splat(0.1));
           v.* = y;
       }")])

(defn- best-times
  "The least milliseconds that 1,000 calls of each kernel take, in a JVM with a cache of its own."
  [name]
  (let [code `(let [count-zeros# (requiring-resolve '~(symbol name "count-zeros"))
                    polynomial# (requiring-resolve '~(symbol name "polynomial!"))
                    bytes# (byte-array 32768)
                    xs# (double-array 4096)]
                (vec (for [call# [#(count-zeros# bytes#) #(polynomial# xs#)]]
                       (apply min (for [_# (range 200)]
                                    (let [start# (System/nanoTime)]
                                      (dotimes [_# 1000] (call#))
                                      (/ (- (System/nanoTime) start#) 1e6)))))))]
    (edn/read-string ((starting {"CLJ_ZIG_CACHE_DIR" (str (io/file folder "consumer"))} (pr-str code))))))

(defn rows
  "Each is a label, our milliseconds, and those of the baseline."
  []
  (write-namespace! "local" kernels)
  (load-file (write-namespace! "jarred" kernels))
  (bake-quietly "jarred")
  (map vector
       ["count in 32 KiB 1,000 times, baked against a local build"
        "`@mulAdd` over 4,096 doubles 1,000 times, baked against a local build"]
       (best-times "jarred")
       (best-times "local")))
