(ns json
  "Zig's own JSON parser, returning the document as one recursive union."
  (:require
   [clj-zig.core :refer [declarez defnz deftypez defunionz defz]]))

(declarez Member)
(defunionz Json [none :void, boolean :bool, integer :i64, float :f64, digits :string, string :string
                 array [:slice :const Json], object [:slice :const Member]])
(deftypez Member [key :string value Json])

(defz conversion
  "fn convert(arena: std.mem.Allocator, value: std.json.Value, depth: usize) !Json {
       if (depth > 512) return error.TooDeep;
       switch (value) {
           .null => return .none,
           .bool => |b| return .{ .boolean = b },
           .integer => |n| return .{ .integer = n },
           .float => |x| return .{ .float = x },
           .number_string => |s| return .{ .digits = s },
           .string => |s| return .{ .string = s },
           .array => |array| {
               const items = try arena.alloc(Json, array.items.len);
               for (items, array.items) |*item, v| item.* = try convert(arena, v, depth + 1);
               return .{ .array = items };
           },
           .object => |object| {
               const members = try arena.alloc(Member, object.count());
               for (members, object.keys(), object.values()) |*member, k, v|
                   member.* = .{ .key = k, .value = try convert(arena, v, depth + 1) };
               return .{ .object = members };
           },
       }
   }")

;; All of the document lives in the arena, so nothing here frees anything.
(defnz parse {:clj-zig/errors :throw} [arena :arena text :string :ret [:error-union anyerror Json]]
  "const options: std.json.ParseOptions = .{ .duplicate_field_behavior = .use_last };
   return convert(arena, try std.json.parseFromSliceLeaky(std.json.Value, arena, text, options), 0);")

(defn ->data [[tag value]]
  (case tag
    :digits (bigdec value)
    :array (mapv ->data value)
    :object (into {} (map (juxt :key (comp ->data :value))) value)
    value))

(prn (parse "[1, null]"))
(prn (->data (parse "{\"name\": \"zig\", \"tags\": [true, 0.16]}")))
