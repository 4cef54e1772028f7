(ns clj-zig.renderer-test
  "The renderer example is jarred by its own build, and used from a third project."
  {:posix true}
  (:require
   [clj-zig.consumer :as consumer]
   [clj-zig.support :refer [temp-dir]]
   [clojure.edn :as edn]
   [clojure.java.io :as io]
   [clojure.java.shell :as shell]
   [clojure.test :refer [deftest is]])
  (:import
   (java.io ByteArrayInputStream)
   (java.util HexFormat)
   (javax.imageio ImageIO)))

(def ^:private scenes
  {:dusk (edn/read-string (slurp "examples/renderer/dusk.edn"))
   :edges {:width 3
           :height 1
           :layers [{:shape [:box {:from [-5 -5] :to [1.5 5] :radius 0}] :paint [:solid 0xff0000ff]}]}
   :bad {:width 0
         :height 1
         :layers [{:shape [:polygon {:points [1 2]}] :paint [:linear {:from [0 0] :to [1 1] :colors []}]}]}})

(def ^:private rendered
  (delay
    (let [{:keys [exit out err]} (shell/sh "examples/renderer/run" "jar" ":targets" ":host")
          jar (io/file (temp-dir) "renderer.jar")]
      (when-not (zero? exit)
        (throw (ex-info (str out err) {})))
      (io/copy (io/file "examples/renderer/target/renderer.jar") jar)
      (consumer/run {:paths [jar]}
                    '(require '[renderer.core :refer [render]])
                    (list 'def 'scenes scenes)
                    '(update-vals scenes
                                  #(let [result (render %)]
                                     (into {:class (.getSimpleName (class result))}
                                           (assoc result :bytes (.formatHex (java.util.HexFormat/of) (:bytes result))))))))))

(defn- result [scene]
  (get-in @rendered [:value scene]))

(defn- pixels
  "As 0xAARRGGBB."
  [source]
  (let [image (ImageIO/read (io/input-stream source))]
    (for [y (range (.getHeight image)) x (range (.getWidth image))]
      (Integer/toUnsignedLong (.getRGB image x y)))))

(defn- png [scene]
  (ByteArrayInputStream. (.parseHex (HexFormat/of) (:bytes (result scene)))))

(deftest the-jar-renders-the-manuals-picture-with-no-zig
  (is (false? (:started-a-process? @rendered)))
  (is (= {:class "RenderResult" :status :ok :width 640 :height 320 :media-type "image/png" :diagnostics ""}
         (dissoc (result :dusk) :bytes)))
  (is (= {true (* 640 320)} (frequencies (map = (pixels "doc/renderer.png") (pixels (png :dusk)))))))

(deftest an-edge-through-a-pixel-makes-it-half-transparent
  (is (= [0xffff0000 0x80ff0000 0] (pixels (png :edges)))))

(deftest a-bad-scene-is-invalid-and-says-why
  (is (= {:status :invalid
          :bytes ""
          :diagnostics (str "width is 0, and must be from 1 to 4096\n"
                            "layer 0: a polygon needs an x and a y for three or more corners\n"
                            "layer 0: a gradient needs two or more colors\n")}
         (select-keys (result :bad) [:status :bytes :diagnostics]))))
