(ns clj-zig.other-platforms-test
  "Hosts that are unlike this one, as far as this one can stand in for them."
  (:require
   [clj-zig :as zig]
   [clj-zig.support :as support]
   [clojure.java.io :as io]
   [clojure.test :refer [deftest is]]))

(def ^:private ask '(defnz ask [f [:fn [] :u32] :ret :u32] "return f() + 1;"))

(deftest recursion-through-a-callback-ends-above-guard-zones-of-any-size
  (is (= [:clj-zig/too-deep 2]
         (support/in-jvm {:options ["-XX:StackShadowPages=36" "-XX:StackYellowPages=7" "-XX:StackRedPages=3"]}
                         ask
                         '[(code (ask (fn again [] (ask again)))) (ask (constantly 1))]))))

(deftest a-small-stack-is-enough-for-a-callback
  (let [f (support/evaluate ask)]
    (is (= 2 (support/on-stack 300 #(f (constantly 1)))))))

(deftest ^:linux the-build-is-for-the-jvms-libc-though-zig-cannot-tell-which-that-is
  (is (= (cljzig.base.host.Host/triple)
         (support/in-jvm
           {:wrap ["unshare" "--map-root-user" "--mount" "sh" "-ec" "mount --bind /dev/null /usr/bin/env; exec \"$@\"" "sh"]
            :env {"CLJ_ZIG_CACHE_DIR" (support/temp-dir) "CLJ_ZIG_ZIG" (:zig (zig/toolchain))}}
           '(defnz triple [:ret :string]
              "const target = @import(\"builtin\").target;
               const glibc = target.os.version_range.linux.glibc;
               const name = @tagName(target.cpu.arch) ++ \"-linux-\" ++ @tagName(target.abi);
               return if (comptime target.abi.isGnu()) std.fmt.comptimePrint(\"{s}.{d}.{d}\", .{ name, glibc.major, glibc.minor }) else name;")
           '(triple)))))

(deftest ^:posix a-compiler-that-sees-another-architecture-builds-for-the-jvms-baseline
  (let [script (str "#!/bin/sh\n"
                    "if [ $1 = env ]; then echo '.target = \"riscv64-linux\",'; exit; fi\n"
                    "exec '" (:zig (zig/toolchain)) "' \"$@\"\n")
        folder (support/write! (support/temp-dir) {"zig" script})]
    (is (true? (support/in-jvm
                 {:env {"CLJ_ZIG_ZIG" (doto (io/file folder "zig") (.setExecutable true)) "CLJ_ZIG_CACHE_DIR" folder}}
                 '(defnz baseline? [:ret :bool]
                    "const target = @import(\"builtin\").target;
                     return comptime std.mem.eql(u8, target.cpu.model.name, std.Target.Cpu.baseline(target.cpu.arch, target.os).model.name);")
                 '(baseline?))))))

(defn- keyed
  "A function of a library that keeps its per-thread state as on macOS."
  [n]
  (support/evaluate
    '(defz as-on-macos
       "pub const __share_thread_key = {};
        fn lowestFreeKey() u32 {
            var key: std.c.pthread_key_t = undefined;
            _ = std.c.pthread_key_create(&key, null);
            defer _ = std.c.pthread_key_delete(key);
            return @intCast(key);
        }")
    (list 'defnz 'f '[g [:fn [] :u32] :ret [:array 2 :u32]]
          (str "_ = __share_thread_key; comptime std.debug.assert(@import(\"root\").per_thread.keyed);"
               "return .{ g() + " n ", lowestFreeKey() };"))))

(deftest ^:posix libraries-share-one-pthread-key-and-no-state
  (let [one (keyed 1)
        [_ free-key] (one (constantly 0))
        other (keyed 2)
        nested (fn [n] (one #(first (other (fn [] (first (one (constantly n))))))))]
    (is (= (for [n (range 8)] [(+ n 4) free-key]) (pmap nested (range 8))))))
