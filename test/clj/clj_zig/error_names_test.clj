(ns clj-zig.error-names-test
  "An error keeps its name when it travels in a handle."
  (:require
   [clj-zig :as zig]
   [clj-zig.bake :as bake]
   [clj-zig.consumer :as consumer]
   [clj-zig.support :as support :refer [eval-in evaluate fresh-ns temp-dir write!]]
   [clojure.test :refer [deftest is testing]]))

(deftest a-reader-ends-with-its-own-error-in-another-function
  (is (= [97 :EndOfStream]
         (evaluate '(defnz open [:ret [:handle std.Io.Reader]]
                      "const r = std.heap.c_allocator.create(std.Io.Reader) catch unreachable; r.* = .fixed(\"a\"); return r;")
                   '(defnz take-byte [r [:handle std.Io.Reader] :ret [:error-union anyerror :u8]] "return r.takeByte();")
                   '(let [r (open)] [(take-byte r) (take-byte r)])))))

(def ^:private slots
  '[(defz types "const Slot = struct { failure: anyerror }; const Plain = struct { n: u8 };")
    (defnz slot [:ret [:handle Slot]]
      "const s = std.heap.c_allocator.create(Slot) catch unreachable; s.failure = error.Unset; return s;")
    (defnz plain [:ret [:handle Plain]]
      "const p = std.heap.c_allocator.create(Plain) catch unreachable; p.n = 7; return p;")
    (defnz raise [s [:handle Slot] :ret [:error-union anyerror :void]] "return s.failure;")
    (defnz name-of [s [:handle Slot] :ret :string] "return @errorName(s.failure);")
    (defnz unwrap [s [:handle Slot] :ret :void] "@as(anyerror!void, s.failure) catch unreachable;")])

(defn- storing [type error]
  (list 'defnz 'store! ['s [:handle type] :ret :void] (str "s.failure = error." error ";")))

(deftest a-stored-error-keeps-its-name-across-redefinitions-and-namespaces
  (let [ns (doto (fresh-ns) (eval-in (cons 'do slots) '(def s (slot))))
        read #(eval-in ns '[(raise s) (name-of s)])
        raise-library #(zig/library (ns-resolve ns 'raise))
        before (raise-library)]
    (eval-in ns (storing 'Slot "DiskOnFire") '(store! s))
    (is (= [:DiskOnFire "DiskOnFire"] (read)))
    (eval-in ns (storing 'Slot "Flooded"))
    (is (= [:DiskOnFire "DiskOnFire"] (read)))
    (eval-in ns '(store! s))
    (is (= [:Flooded "Flooded"] (read)))
    (evaluate (storing (symbol (str ns) "Slot") "Elsewhere") (list 'store! (symbol (str ns) "s")))
    (is (= [:Elsewhere "Elsewhere"] (read)))
    (is (re-find #"unwrap error: Elsewhere" (support/message (eval-in ns '(unwrap s)))))
    (testing "a function that only passes errors on is not built again"
      (is (= before (raise-library))))))

(deftest an-error-keeps-its-name-where-no-field-shows-it
  (testing "in a hash map"
    (is (= "error.Late"
           (evaluate '(defz types "const Failures = std.AutoHashMapUnmanaged(u8, anyerror);")
                     '(defnz make [:ret [:handle Failures]]
                        "const m = std.heap.c_allocator.create(Failures) catch unreachable; m.* = .empty; return m;")
                     '(defnz show [arena :arena m [:handle Failures] :ret :string]
                        "return std.fmt.allocPrint(arena, \"{}\", .{m.get(1).?}) catch unreachable;")
                     '(defnz put! [m [:handle Failures] :ret :void] "m.put(std.heap.c_allocator, 1, error.Late) catch unreachable;")
                     '(show (doto (make) put!))))))
  (testing "behind an opaque pointer"
    (is (= :Hidden
           (evaluate '(defz types "const Task = struct { context: *anyopaque };")
                     '(defnz make [:ret [:error-union anyerror [:handle Task]]]
                        "const failure = try std.heap.c_allocator.create(anyerror); failure.* = error.Hidden;
                         const task = try std.heap.c_allocator.create(Task); task.context = failure; return task;")
                     '(defnz raise [task [:handle Task] own :bool :ret [:error-union anyerror :void]]
                        "return if (own) error.Own else @as(*anyerror, @ptrCast(@alignCast(task.context))).*;")
                     '(raise (make) false)))))
  (testing "in an opaque handle, for a function that was built before the error"
    (is (= "Unforeseen"
           (evaluate '(defnz name-of [failure [:handle anyopaque] :ret :string]
                        "return @errorName(@as(*anyerror, @ptrCast(@alignCast(failure))).*);")
                     '(defnz make [:ret [:error-union anyerror [:handle anyopaque]]]
                        "const failure = try std.heap.c_allocator.create(anyerror); failure.* = error.Unforeseen; return failure;")
                     '(name-of (make)))))))

(deftest jars-agree-if-they-were-baked-together-and-are-refused-if-not
  (let [project (temp-dir)
        header #(list 'ns % (list* :require '[clj-zig.core :refer :all] %&))
        _ (write! project {"maker.clj" (support/forms-text (cons (header 'maker) slots))
                           "friend.clj" (support/forms-text [(header 'friend 'maker) (storing 'maker/Slot "Friendly")])
                           "apart.clj" (support/forms-text [(header 'apart)
                                                            (first slots)
                                                            (storing 'Slot "Apart")
                                                            '(defnz n [p [:handle Plain] :ret :u8] "return p.n;")])})
        bake-in-jvm (fn [& names]
                      (support/in-jvm {:paths [project]}
                                      '(require 'clj-zig.bake)
                                      (vec (for [name names]
                                             `(count (bake/bake! {:ns '~name :out ~(str project) :targets :host :variants false}))))))]
    (is (= [[5 1] [2]] [(bake-in-jvm 'maker 'friend) (bake-in-jvm 'apart)]))
    (is (= ["Unset" :Friendly :clj-zig/stale-handle :clj-zig/stale-handle 7]
           (:value (consumer/run {:paths [project]}
                                 '(require 'friend 'apart)
                                 '(def s (maker/slot))
                                 '[(maker/name-of s)
                                   (do (friend/store! s) (maker/raise s))
                                   (code (maker/name-of s))
                                   (code (apart/store! s))
                                   (apart/n (maker/plain))]))))))

(deftest debug-builds-number-their-errors-alike-too
  (is (= "Later"
         (evaluate '(zig-deps {:zig/optimize :Debug})
           '(defz types "const Outcome = struct { failure: anyerror };")
           '(defnz make [:ret [:handle Outcome]]
              "const o = std.heap.c_allocator.create(Outcome) catch unreachable; o.failure = error.First; return o;")
           '(defnz fail! [o [:handle Outcome] :ret [:borrowed :string]] "o.failure = error.Later; return @errorName(o.failure);")
           '(fail! (make))))))
