(ns tally
  "A Zig hash map behind a handle that `with-open` closes, and a callback to visit it."
  (:require
   [clj-zig.core :refer [defnz defz]]))

(defz tally
  "const heap = std.heap.c_allocator;
   const Tally = std.AutoArrayHashMapUnmanaged(i64, u32);")

(defnz open [:ret [:error-union anyerror [:owned [:handle Tally]]]]
  "const tally = try heap.create(Tally);
   tally.* = .empty;
   return tally;")

(defnz add! [tally [:handle Tally] & numbers :i64 :ret [:error-union anyerror :void]]
  "for (numbers) |n| (try tally.getOrPutValue(heap, n, 0)).value_ptr.* += 1;")

(defnz visit [tally [:handle Tally] f [:fn [:i64 :u32] :void] :ret :void]
  "for (tally.keys(), tally.values()) |n, count| f(n, count);")

(with-open [^java.lang.AutoCloseable tally (open)]
  (add! tally 7 3 7 7)
  (visit tally (fn [n count] (println n "x" count))))
