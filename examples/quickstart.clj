(ns quickstart
  (:require
   [clj-zig.core :refer [defenumz defnz defrecordz]]))

(defnz add [a :i64 b :i64 :ret :i64]
  "return a + b;")

(prn (add 20 22))

(defenumz Tone [calm 0 loud 1])
(defrecordz Greeting [tone Tone text :string])

(defnz greet [name :string tone Tone :ret Greeting]
  "const mark = if (tone == .loud) \"!\" else \".\";
   const text = std.mem.concat(std.heap.c_allocator, u8, &.{ \"Hello, \", name, mark });
   return .{ .tone = tone, .text = text catch @panic(\"out of memory\") };")

(prn (greet "Zig" :loud))

;; A panic is an exception, and the JVM lives.
(try
  (add Long/MAX_VALUE 1)
  (catch clojure.lang.ExceptionInfo e
    (println (ex-message e))))
