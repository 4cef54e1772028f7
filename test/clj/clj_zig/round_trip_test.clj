(ns clj-zig.round-trip-test
  "Generated types and values go through Zig and come back the same, with nothing leaked."
  (:require
   [clj-zig :as zig]
   [clj-zig.support :as support]
   [clojure.test :refer [deftest is]]
   [clojure.test.check :as check]
   [clojure.test.check.generators :as gen]
   [clojure.test.check.properties :as prop]))

;; A shape is a type's `:form`, the `:declarations` that it needs, and a generator of its `:values`.

(defn- integers
  "`like` is the Zig integer of the same range, on the target where that is smallest."
  [type like]
  (let [bits (parse-long (subs (name like) 1))
        low (if (= \i (first (name like))) (- (.shiftLeft BigInteger/ONE (dec bits))) 0)
        span (.shiftLeft BigInteger/ONE bits)]
    {:form type
     :values (gen/one-of [(gen/elements [low (+' low span -1)]) (gen/fmap #(+' low (mod (*' % % %) span)) gen/large-integer)])}))

(defn- declared [macro items values & options]
  (let [name (gensym "T")]
    {:form name :values values :declarations [(list* macro name (vec items) options)]}))

(def ^:private names '[a type b-c ok? error])

(def ^:private scalar
  (gen/elements
    (concat (map #(integers % %) [:i8 :i16 :i32 :i64 :i128 :u8 :u16 :u32 :u64 :u128 :u1 :i3 :u21 :i47 :u65 :i200])
            (map integers [:c-char :c-ushort :c-int :c-long :c-ulonglong] [:u7 :u16 :i32 :i32 :u64])
            [{:form :bool :values gen/boolean}
             {:form :f16 :values (gen/fmap #(/ % 4.0) (gen/choose -1000 1000))}
             {:form :f32 :values (gen/fmap #(/ % 8.0) gen/small-integer)}
             {:form :f64 :values (gen/double* {:NaN? false})}
             (declared 'defenumz '[lo 0 hi 200] (gen/elements [:lo :hi]) {:backing :u8})
             (declared 'defenumz '[lo -4 hi 3] (gen/elements [:lo :hi]) {:backing :i3})
             (declared 'defenumz '[lo 0 hi 100000000000000000000] (gen/elements [:lo :hi]) {:backing :u70})])))

(defn- within [shape parts]
  (update shape :declarations #(concat (mapcat :declarations parts) %)))

(defn- struct-of [options fields]
  (within (declared 'deftypez
                    (interleave names (map :form fields))
                    (apply gen/hash-map (interleave (map keyword names) (map :values fields)))
                    options)
          fields))

(defn- union-of [members]
  (within (declared 'defunionz
                    (concat (interleave names (map :form members)) '[none :void])
                    (gen/one-of (cons (gen/return [:none])
                                      (map #(gen/tuple (gen/return (keyword %1)) (:values %2)) names members))))
          members))

(defn- tuple-of [parts]
  (within {:form (into [:tuple] (map :form parts)) :values (apply gen/tuple (map :values parts))} parts))

(defn- around [inner form values]
  (gen/fmap #(assoc % :form (conj form (:form %)) :values (values (:values %))) inner))

(defn- shapes [depth]
  (if (zero? depth)
    (gen/frequency [[3 scalar]
                    [2 (gen/return {:form :string :values (gen/elements ["" "a" "é\u0000😀"])})]
                    [1 (gen/return {:form :c-string :values (gen/elements ["" "a" "é😀"])})]
                    [1 (around (gen/such-that (comp keyword? :form) scalar) [:vector 3] #(gen/vector % 3))]
                    [1 (gen/fmap #(struct-of {:packed true} %) (gen/vector scalar 1 4))]])
    (let [inner (shapes (dec depth))]
      (gen/one-of [inner
                   (around inner [:slice :const] #(gen/vector % 0 3))
                   (around inner [:array 2] #(gen/vector % 2))
                   (around inner [:nilable] #(gen/one-of [(gen/return nil) %]))
                   (gen/fmap #(struct-of nil %) (gen/vector inner 1 3))
                   (gen/fmap tuple-of (gen/vector inner 1 3))
                   (gen/fmap union-of (gen/vector inner 1 3))]))))

(def ^:private deep-copy
  "Moves every buffer to the C heap, so that the result owns it."
  "fn clone(comptime T: type, value: T) T {
       switch (@typeInfo(T)) {
           .pointer => |p| {
               if (p.size != .slice) return value;
               const copy = std.heap.c_allocator.alloc(p.child, value.len) catch unreachable;
               for (copy, value) |*to, from| to.* = clone(p.child, from);
               return copy;
           },
           .array => |a| { var copy = value; for (&copy) |*x| x.* = clone(a.child, x.*); return copy; },
           .optional => |o| return clone(o.child, value orelse return null),
           .@\"union\" => switch (value) { inline else => |x, tag| return @unionInit(T, @tagName(tag), clone(@TypeOf(x), x)) },
           .@\"struct\" => {
               var copy = value;
               inline for (comptime std.meta.fieldNames(T)) |name| @field(copy, name) = clone(@FieldType(T, name), @field(value, name));
               return copy;
           },
           else => return value,
       }
   }")

(defn- result-form [form]
  (case (when (vector? form) (first form))
    :slice [:owned form]
    :nilable [:nilable (result-form (second form))]
    form))

(def ^:private cases
  (gen/let [shape (shapes 3)
            values (gen/vector (:values shape) 20)
            mode (gen/elements [:Debug :ReleaseSafe :ReleaseFast])]
    (-> shape (dissoc :values) (assoc :samples values :mode mode))))

(deftest any-value-of-any-type-survives-the-trip
  (let [result
        (check/quick-check
          (Long/getLong "clj-zig.test.trials" 40)
          (prop/for-all [{:keys [form declarations samples mode]} (gen/no-shrink (gen/resize 100 cases))]
            (let [f (apply support/evaluate
                           (concat (distinct declarations)
                                   [(list 'defz 'clone deep-copy)
                                    (list 'defnz 'f {:zig/track-allocations true :zig/optimize mode}
                                          ['x form 'copy :bool :ret (result-form form)]
                                          "return if (copy) clone(@TypeOf(x), x) else x;")]))]
              (and (= samples (map #(f % false) samples) (map #(f % true) samples))
                   (= {:count 0 :bytes 0} (zig/live-allocations)))))
          :seed 20261220)]
    (is (:pass? result) (pr-str result))))
