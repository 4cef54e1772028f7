(ns platforms.behaviour
  "One broad set of behaviour, which `lanes.platforms-test` bakes and runs on each JVM."
  (:require
   [clj-zig :as zig]
   [clj-zig.core :refer [defenumz defnz defrecordz deftypez defunionz defz zig-deps]])
  (:import
   (java.lang.foreign Arena ValueLayout)))

(zig-deps {:zig/stack-check true})

(defenumz Level [low 0 high 200] {:backing :u8})
(deftypez Flags [level Level visible :bool] {:packed true})
(deftypez Numbers [a :i8 b :u16 c :f32 d :u64 e :i128 f :f16 g [:array 3 :i32] h :c-long i :u21])
(defunionz Expr [num :f64 none :void sum [:slice :const Expr]])
(defrecordz Report [text :string kind [:borrowed :string] expr Expr note [:nilable :string]])
(deftypez Countdown [left :u32] {:clj-zig/iter {:next "tick" :deinit "stop"}})

(defz support
  "const heap = std.heap.c_allocator;
   const Tally = struct { items: std.ArrayList(i64) = .empty, pub fn deinit(t: *Tally) void { t.items.deinit(heap); } };
   fn tick(c: *Countdown) ?u32 { if (c.left == 0) return null; c.left -= 1; return 12 / (c.left % 100); }
   fn stop(c: *Countdown) void { heap.destroy(c); }
   fn ramp(comptime alignment: usize, n: usize) []f32 {
       const xs = heap.alignedAlloc(f32, .fromByteUnits(alignment), n) catch unreachable;
       for (xs, 0..) |*x, i| x.* = @floatFromInt(i);
       return xs;
   }")

(defnz many
  "More of each kind than any ABI passes in registers."
  [a :i8 b :f32 c :u16 d :f64 e :i32 f :f32 g :bool h :f64 i :i16 j :f32
   k :u8 l :f64 m :i64 n :f32 o :u32 p :f64 q :i8 r :f32 s :i16 :ret :f64]
  "const whole: i64 = @as(i64, a) + c + e + @intFromBool(g) + i + k + m + o + q + s;
   return @as(f64, @floatFromInt(whole)) + b + d + f + h + j + l + n + p + r;")

(defnz narrow [x :i8 :ret :i8] "return x - 1;")
(defnz wide [x :u128 :ret :u128] "return x * 3;")
(defnz halve [x :f32 :ret :f32] "return x / 2;")
(defnz numbers [x Numbers :ret Numbers] "return x;")
(defnz flip [x Flags :ret Flags] "return .{ .level = .high, .visible = !x.visible };")
(defnz or-zero [x [:nilable :i32] y [:optional :i32] :ret [:nilable :i32]] "return (x orelse return null) + if (y) |p| p.* else 0;")
(defnz double! [xs [:slice :f64] n [:ptr :i64] :ret :void] "for (xs) |*x| x.* *= 2; n.* = @intCast(xs.len);")
(defnz total {:clj-zig/critical true} [xs [:slice :const :i64] :ret :i64] "var n: i64 = 0; for (xs) |x| n += x; return n;")
(defnz last-of [xs [:array 8000 :i64] :ret :i64] "return xs[7999];")
(defnz split [s :c-string n [:out :c-int] :ret [:tuple :u8 [:vector 2 :f32]]] "n.* = @intCast(std.mem.len(s)); return .{ s[0], .{ 1, 2 } };")
(defnz parse [s :string :ret [:error-union anyerror :u8]] "return std.fmt.parseInt(u8, s, 10);")
(defnz aligned [n :usize :ret [:primitive-array [:slice :f32]]]
  "return switch (n % 4) { 0 => ramp(4, n), 1 => ramp(16, n), 2 => ramp(32, n), else => ramp(4096, n) };")

(defnz aligned-tracked {:zig/track-allocations true} [n :usize :ret [:owned [:slice :f32]]] "return ramp(64, n);")
(defnz report {:zig/track-allocations true} [e Expr name :string arena :arena :ret [:error-union anyerror Report]]
  "return .{ .text = try std.fmt.allocPrint(heap, \"{s}!\", .{name}), .kind = \"literal\",
             .expr = .{ .sum = try heap.dupe(Expr, &.{ e, .none }) }, .note = try arena.dupe(u8, name) };")
(defnz shout {:zig/track-allocations true} [s :string :ret [:bytes [:slice :u8]]] "return std.ascii.allocUpperString(heap, s) catch unreachable;")
(defnz literal [:ret :string] "return \"static\";")
(defnz dangling [n :u8 :ret [:borrowed [:slice :const :u8]]] "var local: [8]u8 = @splat(n); var xs: []u8 = &local; _ = &xs; return xs;")

(defnz tally {:zig/track-allocations true} [:ret [:owned [:handle Tally]]] "const t = heap.create(Tally) catch unreachable; t.* = .{}; return t;")
(defnz push! {:zig/track-allocations true} [t [:handle Tally] x :i64 :ret :usize] "t.items.append(heap, x) catch unreachable; return t.items.items.len;")
(defnz countdown {:zig/track-allocations true} [n :u32 :ret [:stream :u32 of Countdown]] "const c = heap.create(Countdown) catch unreachable; c.left = n; return c;")

(defnz pick [xs [:slice :const :i32] i :usize :ret :i32] "return xs[i];")
(defnz ask [n :u32 f [:fn [:u32 :string :f32] :u32] :ret :u32] "return f(n, \"é\", 0.5) + 1;")
(defnz say [n :u32 :ret :void] "std.debug.print(\"printed {d}\\n\", .{n});")
(defnz count-here [:ret :u32]
  "const own = struct { threadlocal var first: u32 = 5; threadlocal var second: u32 = 0; };
   own.first += 1; own.second += own.first; return own.second;")
(defnz on-own-threads [:ret :u32]
  "const job = struct { fn run(n: *u32) void { _ = @atomicRmw(u32, n, .Add, 1, .monotonic); } };
   var n: u32 = 0;
   var threads: [4]std.Thread = undefined;
   for (&threads) |*t| t.* = std.Thread.spawn(.{}, job.run, .{&n}) catch unreachable;
   for (threads) |t| t.join();
   return n;")

(defn- thrown [f & arguments]
  (try (apply f arguments) (catch Exception e (or (some-> (ex-data e) ((some-fn :zig/message :error/code))) (ex-message e)))))

(defn- on-threads [^java.lang.Thread$Builder builder f]
  (let [results (repeatedly 4 promise)]
    (doseq [[i result] (map-indexed vector results)]
      (.start builder #(deliver result (thrown f i))))
    (mapv deref results)))

(def ^:private all-numbers
  {:a -128 :b 65535 :c 1.5 :d 18446744073709551615N :e (- (bigint 1e30)) :f -0.5 :g [1 -2 3] :h -2147483648 :i 2097151})

(defn- checks
  "Rows of a name, the right value, and a function that gives the one seen."
  []
  [[:registers-and-stack 52.5 #(many -1 0.5 2 0.5 3 0.5 true 0.5 -4 0.5 5 0.5 50 0.5 7 0.5 -6 0.5 -9)]
   [:scalars [-6 (* 3 (bigint 1e30)) 0.75] #(vector (narrow -5) (wide (bigint 1e30)) (halve 1.5))]
   [:struct all-numbers #(numbers all-numbers)]
   [:packed-and-enum {:level :high :visible false} #(flip {:level :low :visible true})]
   [:absent-values [nil 1 3] #(vector (or-zero nil 2) (or-zero 1 nil) (or-zero 1 2))]
   [:copied-back [[2.0 4.0] [2]] #(let [arrays [(double-array [1 2]) (long-array 1)]] (apply double! arrays) (mapv vec arrays))]
   [:in-place [6 10] #(with-open [arena (Arena/ofConfined)]
                        [(total (long-array [1 2 3])) (total (.allocateFrom arena ValueLayout/JAVA_LONG (long-array [4 6])))])]
   [:large-value 7999 #(last-of (long-array (range 8000)))]
   [:c-types [[97 [1.0 2.0]] 3] #(split "abc")]
   [:error-union [7 :Overflow] #(mapv parse ["7" "700"])]
   [:bad-argument :clj-zig/out-of-range #(thrown narrow 128)]

   [:owned-tree {:text "é!" :kind "literal" :expr [:sum [[:sum [[:num 1.0]]] [:none]]] :note "é"} #(into {} (report [:sum [[:num 1]]] "é"))]
   [:bytes [65 66] #(vec (shout "ab"))]
   [:literal "static" literal]
   [:dangling :clj-zig/dangling-return #(thrown dangling 1)]
   [:over-aligned true #(every? (fn [n] (== (dec n) (aget ^floats (aligned n) (dec n)))) (concat (range 1 400) (range 300000 300004)))]
   [:over-aligned-and-tracked [0.0 1.0] #(aligned-tracked 2)]

   [:panics ["integer overflow" "index out of bounds: index 2, len 1" 4] #(vector (thrown narrow -128) (thrown pick [4] 2) (pick [4] 0))]
   [:callback [8 [7 "é" 0.5]] #(let [seen (atom nil)] [(ask 7 (fn [& all] (first (reset! seen all)))) @seen])]
   [:callback-throws "boom" #(thrown ask 1 (fn [& _] (throw (Exception. "boom"))))]
   [:panic-in-a-callback "integer overflow" #(thrown ask 1 (fn [& _] (narrow -128)))]
   [:endless-recursion :clj-zig/too-deep #(thrown ask 1 (fn again [& _] (ask 1 again)))]
   [:handle [2 :clj-zig/handle-closed] #(let [t (tally)] [(with-open [^java.lang.AutoCloseable t t] (push! t 1) (push! t 2)) (thrown push! t 3)])]
   [:stream [[3 4 6] "division by zero"] #(vector (into [] (take 3) (countdown 5)) (thrown vec (countdown 103)))]
   [:printing nil #(say 42)]

   [:thread-locals [13 13 13 13] #(on-threads (Thread/ofPlatform) (fn [_] (count-here) (count-here)))]
   [:callbacks-on-threads [#{1} #{2} #{3} #{4}] #(on-threads (Thread/ofPlatform) (fn [i] (set (repeatedly 200 (fn [] (ask 0 (constantly i)))))))]
   [:panics-on-virtual-threads [0 1 "index out of bounds: index 2, len 2" "index out of bounds: index 3, len 2"]
    #(on-threads (Thread/ofVirtual) (partial pick [0 1]))]
   [:native-threads 4 on-own-threads]
   [:nothing-leaks {:count 0 :bytes 0} zig/live-allocations]])

(defn run
  "How many checks `:passed`, and both values of each that `:failed`."
  []
  (let [failed (into {} (for [[subject wanted observe] (checks)
                              :let [seen (thrown observe)]
                              :when (not= wanted seen)]
                          [subject {:wanted (pr-str wanted) :seen (pr-str seen)}]))]
    {:passed (- (count (checks)) (count failed)) :failed failed}))
