(ns clj-zig.tasks-test
  "Concurrent tasks, on an `:io` parameter and on a `std.Io.Threaded` of the body's own."
  (:require
   [clj-zig.core :refer [defnz defz]]
   [clj-zig.support :refer [failure]]
   [clojure.test :refer [deftest is]]))

(defz tasks
  "fn nap(io: std.Io) i64 {
     io.sleep(.fromSeconds(3600), .awake) catch return -1;
     return 0;
   }
   fn cancelNap(io: std.Io) !i64 {
     var task = try io.concurrent(nap, .{io});
     try io.sleep(.fromMilliseconds(20), .awake);
     return task.cancel(io);
   }
   fn produce(io: std.Io, queue: *std.Io.Queue(i64), n: i64) void {
     if (n < 0) @panic(\"in a task\");
     queue.putOne(io, n) catch {};
   }
   fn napInGroup(io: std.Io, woken: *std.atomic.Value(i64)) void { _ = woken.fetchAdd(nap(io), .monotonic); }")

(binding [*repl* true]
  (eval '(defnz run [io :io how :u8 n :i64 meanwhile [:fn [] :void] :ret [:error-union anyerror :i64]]
           "var queue: std.Io.Queue(i64) = .init(&.{});
            var group: std.Io.Group = .init;
            switch (how) {
              0 => { var task = try io.concurrent(produce, .{ io, &queue, n }); defer task.await(io); return queue.getOne(io); },
              1 => return cancelNap(io),
              2 => {
                var sum: i64 = 0;
                for (0..2) |_| {
                  for (0..5) |_| try group.concurrent(io, produce, .{ io, &queue, n });
                  for (0..5) |_| sum += try queue.getOne(io);
                  try group.await(io);
                }
                return sum;
              },
              3 => {
                var woken: std.atomic.Value(i64) = .init(0);
                for (0..3) |_| try group.concurrent(io, napInGroup, .{ io, &woken });
                try io.sleep(.fromMilliseconds(20), .awake);
                group.cancel(io);
                return woken.raw;
              },
              else => {
                var own: std.Io.Threaded = .init(std.heap.c_allocator, .{});
                defer own.deinit();
                meanwhile();
                return cancelNap(own.io());
              },
            }")))

(defn- nothing [])

;; First, while SIGIO still has its default action.
(def ^:private overlapping
  (let [[first-began second-began first-ended] (repeatedly promise)
        earlier (future (deliver first-ended (run 4 0 #(do (deliver first-began true) @second-began))))]
    @first-began
    [(run 4 0 #(do (deliver second-began true) @first-ended)) @@earlier]))

(deftest a-threaded-io-cancels-after-an-earlier-one-has-ended
  (is (= [-1 -1] overlapping)))

(deftest tasks-and-groups-run-beside-the-caller
  (is (= [7 70] [(run 0 7 nothing) (run 2 7 nothing)])))

(deftest tasks-and-groups-that-wait-are-cancelled
  (is (= (repeat 4 [-1 -3]) (pmap (fn [_] [(run 1 0 nothing) (run 3 0 nothing)]) (range 4)))))

(deftest a-panic-in-a-task-is-thrown-by-its-call-and-spoils-no-other
  (dotimes [_ 2]
    (is (= "in a task" (:zig/message (failure (run 0 -1 nothing)))))
    (is (= 7 (run 0 7 nothing)))))
