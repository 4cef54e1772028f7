(ns clj-zig.scalars-test
  (:require
   [clj-zig.core :refer [defenumz defnz deftypez]]
   [clj-zig.support :refer [code evaluate failure]]
   [clojure.test :refer [are deftest is testing]]))

(deftypez All [i8 :i8 i16 :i16 i32 :i32 i64 :i64 i128 :i128 isize :isize
               u8 :u8 u16 :u16 u32 :u32 u64 :u64 u128 :u128 usize :usize
               f16 :f16 f32 :f32 f64 :f64 bool :bool])

(defnz gather
  [a :i8 b :i16 c :i32 d :i64 e :i128 f :isize g :u8 h :u16 i :u32 j :u64 k :u128 l :usize
   m :f16 n :f32 o :f64 p :bool :ret All]
  "return .{ .i8 = a, .i16 = b, .i32 = c, .i64 = d, .i128 = e, .isize = f, .u8 = g, .u16 = h, .u32 = i,
             .u64 = j, .u128 = k, .usize = l, .f16 = m, .f32 = n, .f64 = o, .bool = p };")

(def ^:private order (map (comp keyword :name) (:fields All)))
(def ^:private zeros (assoc (zipmap order (repeat 0)) :bool false))
(defn- through [type value] (type (apply gather (map (assoc zeros type value) order))))
(defn- power [n] (.shiftLeft BigInteger/ONE n))

(deftest each-integer-takes-its-whole-range-and-no-more
  (doseq [[type bits] {:i8 8 :i16 16 :i32 32 :i64 64 :i128 128 :isize 64
                       :u8 8 :u16 16 :u32 32 :u64 64 :u128 128 :usize 64}
          :let [[low high] (if (= \i (first (name type)))
                             [(- (power (dec bits))) (dec (power (dec bits)))]
                             [0N (dec (power bits))])]]
    (testing type
      (is (= [low high] [(through type low) (through type high)]))
      (is (= :clj-zig/out-of-range (code (through type (dec low))) (code (through type (inc high)))))
      (is (= (if (= 128 bits) BigInteger Long) (class (through type 1)))))))

(deftest a-negative-value-is-a-bit-pattern-only-at-the-exact-width
  (are [type value expected] (= expected (through type value))
    :u8 (byte -1) 255
    :u16 (short -1) 65535
    :u32 (Integer/valueOf -1) 4294967295
    :u64 -1 18446744073709551615N)
  (are [type value] (= :clj-zig/out-of-range (code (through type value)))
    :u8 -1, :u8 300, :u16 (byte -1), :u32 -1, :u64 -1N, :usize -1, :f32 1e300, :f16 1e6, :f64 1e400M))

(deftest a-whole-number-of-any-class-is-an-integer
  (are [type value expected] (= expected (through type value))
    :i64 7.0 7, :u8 (float 255) 255, :i8 -0.0 0, :i128 7M 7, :i32 -7.000M -7, :u16 6e4M 60000, :u8 0e999999999M 0
    :i64 -9.223372036854775808e18 Long/MIN_VALUE, :u64 1e19 10000000000000000000N
    :u128 340282366920938463463374607431768211455.0M 340282366920938463463374607431768211455N)
  (are [type value] (= :clj-zig/out-of-range (code (through type value)))
    :u8 256.0, :u64 -1.0, :u32 (float -1), :u64 -1M, :i64 9.223372036854775808e18, :i128 1e300
    :u128 1e999999999M, :i8 -1e999999999M, :i64 (bigdec (.shiftLeft BigInteger/ONE 50000000))))

(deftest nothing-is-truncated-or-taken-by-truthiness
  (are [type value] (= :clj-zig/type-mismatch (code (through type value)))
    :i64 1.5, :i64 ##NaN, :i64 ##-Inf, :u8 (float 0.5), :i128 7.01M, :i64 1e-999999999M
    :i64 1/2, :i64 "1", :i128 "1", :f64 "1", :bool 1, :bool "true")
  (is (= {:error/code :clj-zig/nil-argument :param 'p :type :bool}
         (select-keys (failure (through :bool nil)) [:error/code :param :type]))))

(deftest floats-come-back-as-doubles
  (is (= [1.5 (double (float 0.1)) 0.25 ##Inf] [(through :f16 1.5) (through :f32 0.1) (through :f64 1/4) (through :f32 ##Inf)]))
  (is (= 1.0009765625 (through :f16 1.0004882813)))
  (is (NaN? (through :f32 ##NaN))))

(deftest narrow-values-are-right-in-every-mode
  (doseq [mode [:Debug :ReleaseSafe :ReleaseFast :ReleaseSmall]]
    (is (= (+ 200 60000 -3)
           (evaluate (list 'defnz 'f {:zig/optimize mode} '[a :u8 b :u16 c :i8 :ret :i32] "return @as(i32, a) + b + c;")
                     '(f 200 60000 -3))))))

(defnz same-word [x :u64 :ret :u64] "return x;")
(defnz same-float [x :f64 :ret :f64] "return x;")

(deftest a-result-that-looks-like-a-fault-is-still-the-result
  (doseq [word [0x7ff5000000000000 0x7ff5000000001230 0x7ff5ffffffffffff]]
    (is (= word (same-word word)))
    (is (= word (Double/doubleToRawLongBits (same-float (Double/longBitsToDouble word)))))))

(defenumz Level [lo 0 hi 200] {:backing :u8})
(defenumz Far [top 18446744073709551615 is-it? 3] {:backing :u64})
(defenumz Sign [minus -1 plus 1])
(deftypez Setting [level Level far Far sign Sign])

(defnz level [x Level :ret Level] "return x;")
(defnz setting [x Setting :ret Setting] "return x;")
(defnz unlisted [n :u8 :ret [:borrowed [:slice Level]]]
  "const store = struct { var byte: u8 = 0; }; store.byte = n; return @as([*]Level, @ptrCast(&store.byte))[0..1];")

(deftest enums-are-keywords-whatever-their-backing
  (is (= :hi (level :hi)))
  (is (= {:level :hi :far :top :sign :minus} (setting {:level :hi :far :top :sign :minus})))
  (is (= :is-it? (:far (setting {:level :lo :far :is-it? :sign :plus}))))
  (is (= [[:hi] [201]] [(unlisted 200) (unlisted 201)]))
  (is (= :clj-zig/unknown-enum-member (code (level 200)) (code (level nil)) (code (level :top)))))

(defnz square-wide [x :i128 :ret [:error-union anyerror :i128]] "return std.math.mul(i128, x, x);")

(deftest a-wide-integer-is-a-result-like-any-other
  (is (= (power 120) (square-wide (power 60))))
  (is (= :Overflow (square-wide (power 64)))))
