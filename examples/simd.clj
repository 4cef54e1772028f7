(ns simd
  "Two kernels written with `@Vector`, which local builds compile for this very CPU."
  (:require
   [clj-zig.core :refer [defnz]]))

(defnz dot [xs [:slice :const :f64] ys [:slice :const :f64] :ret :f64]
  "if (xs.len != ys.len) @panic(\"the lengths differ\");
   const width = 16;
   const Lanes = @Vector(width, f64);
   var lanes: Lanes = @splat(0);
   var i: usize = 0;
   while (i + width <= xs.len) : (i += width) {
       lanes += @as(Lanes, xs[i..][0..width].*) * @as(Lanes, ys[i..][0..width].*);
   }
   var sum = @reduce(.Add, lanes);
   for (xs[i..], ys[i..]) |x, y| sum += x * y;
   return sum;")

(defnz count-byte [bytes [:slice :const :u8] wanted :u8 :ret :usize]
  "const width = 64;
   const Lanes = @Vector(width, u8);
   var count: usize = 0;
   var i: usize = 0;
   while (i + width <= bytes.len) : (i += width) {
       const hits = @as(Lanes, bytes[i..][0..width].*) == @as(Lanes, @splat(wanted));
       count += @popCount(@as(u64, @bitCast(hits)));
   }
   for (bytes[i..]) |byte| count += @intFromBool(byte == wanted);
   return count;")

(prn (dot (double-array (range 100)) (double-array 100 2.0)))
(prn (count-byte (.getBytes ^String (apply str (repeat 100 "one line\n"))) 10))
