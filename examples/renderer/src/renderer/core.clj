(ns renderer.core
  "Renders a scene, which is plain data, to a PNG."
  (:require
   [clj-zig.core :refer [defenumz defnz defrecordz deftypez defunionz zig-deps]]))

(zig-deps {:zig/modules {"raster" {:path "../../zig/raster.zig"}}})

;; A colour is 0xRRGGBBAA.
(deftypez Gradient [from [:array 2 :f32] to [:array 2 :f32] colors [:slice :const :u32]])
(defunionz Paint [solid :u32 linear Gradient])

(deftypez Circle [center [:array 2 :f32] radius :f32])
(deftypez Box [from [:array 2 :f32] to [:array 2 :f32] radius :f32])
(deftypez Polygon [points [:slice :const :f32]])
(defunionz Shape [circle Circle box Box polygon Polygon])

(deftypez Layer [shape Shape paint Paint])
(deftypez Scene [width :u32 height :u32 layers [:slice :const Layer]])

(defenumz Status [ok 0 invalid 1 oom 2])
(defrecordz RenderResult
  [status Status
   width :u32
   height :u32
   media-type :string
   diagnostics :string
   bytes [:bytes [:slice :u8]]])

(defnz render
  "Paints the scene's layers in order. If the status is `:invalid`, the
  diagnostics have a line for each thing that is wrong."
  [scene Scene arena :arena :ret RenderResult])
