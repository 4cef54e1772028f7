//! The native methods of `cljzig.running.memory.Jni`. Only JNI can pin an array. A library exports
//! these if one of its functions takes a slice or a pointer, so a baked jar needs nothing else.

const Object = ?*anyopaque;
const Text = [*:0]const u8;

/// `JNINativeMethod`.
const Method = extern struct { name: Text, signature: Text, code: *const anyopaque };

/// The places of JNI's functions in its table, which its specification fixes.
const Function = enum(usize) {
    FindClass = 6,
    ExceptionClear = 17,
    PushLocalFrame = 19,
    PopLocalFrame = 20,
    GetObjectClass = 31,
    GetMethodID = 33,
    CallObjectMethodA = 36,
    GetFieldID = 94,
    GetObjectField = 95,
    GetStaticMethodID = 113,
    CallStaticObjectMethodA = 116,
    NewStringUTF = 167,
    RegisterNatives = 215,
    GetPrimitiveArrayCritical = 222,
    ReleasePrimitiveArrayCritical = 223,
    ExceptionCheck = 228,
};

const Env = extern struct {
    table: [*]const *const anyopaque,

    inline fn function(env: *Env, comptime which: Function, comptime F: type) *const F {
        @setRuntimeSafety(false);
        return @ptrCast(@alignCast(env.table[@intFromEnum(which)]));
    }

    /// For the functions that take up to three words and return a reference. Null if it threw.
    /// A callee ignores extra arguments on every supported ABI.
    noinline fn call(env: *Env, which: Function, a: ?*const anyopaque, b: ?*const anyopaque, c: ?*const anyopaque) Object {
        @setRuntimeSafety(false);
        const F = fn (*Env, ?*const anyopaque, ?*const anyopaque, ?*const anyopaque) callconv(.c) Object;
        const result = @as(*const F, @ptrCast(@alignCast(env.table[@intFromEnum(which)])))(env, a, b, c);
        return if (env.threw()) null else result;
    }

    /// Drops the exception, if there is one.
    fn threw(env: *Env) bool {
        if (env.function(.ExceptionCheck, fn (*Env) callconv(.c) u8)(env) == 0) return false;
        env.function(.ExceptionClear, fn (*Env) callconv(.c) void)(env);
        return true;
    }

    /// Loads a class through the thread's context class loader. `FindClass` would ask the JDK's.
    fn loadClass(env: *Env, name: Text) Object {
        const threads = env.call(.FindClass, "java/lang/Thread", null, null) orelse return null;
        const current = env.call(.GetStaticMethodID, threads, "currentThread", "()Ljava/lang/Thread;") orelse return null;
        const thread = env.call(.CallStaticObjectMethodA, threads, current, null) orelse return null;
        const loader = env.invoke(thread, "getContextClassLoader", "()Ljava/lang/ClassLoader;", null) orelse return null;
        const text = env.call(.NewStringUTF, name, null, null) orelse return null;
        return env.invoke(loader, "loadClass", "(Ljava/lang/String;)Ljava/lang/Class;", text);
    }

    fn invoke(env: *Env, receiver: Object, name: Text, signature: Text, argument: Object) Object {
        const class = env.call(.GetObjectClass, receiver, null, null);
        const method = env.call(.GetMethodID, class, name, signature) orelse return null;
        return env.call(.CallObjectMethodA, receiver, method, @ptrCast(&argument));
    }
};

/// `JavaVM`.
const Vm = extern struct {
    table: *const extern struct { others: [6]usize, getEnv: *const fn (*Vm, **Env, version: i32) callconv(.c) i32 },
};

const version_10 = 0x000a_0000;

/// Binds one native method, and returns 1 if it could. `System.load` would do that too, but would
/// then refuse the library to any other class loader.
export fn clj_zig_jni_register(createdVms: *const fn (**Vm, i32, *i32) callconv(.c) i32, class_name: Text, method: *const Method) u64 {
    var vm: *Vm = undefined;
    var count: i32 = 0;
    var env: *Env = undefined;
    if (createdVms(&vm, 1, &count) != 0 or count == 0 or vm.table.getEnv(vm, &env, version_10) != 0) return 0;
    if (env.function(.PushLocalFrame, fn (*Env, i32) callconv(.c) i32)(env, 16) != 0) return 0;
    defer _ = env.call(.PopLocalFrame, null, null, null);
    const class = env.loadClass(class_name) orelse return 0;
    const status = env.function(.RegisterNatives, fn (*Env, Object, *const Method, i32) callconv(.c) i32)(env, class, method, 1);
    return @intFromBool(!env.threw() and status == 0);
}

export fn clj_zig_jni_pin(env: *Env, _: Object, array: Object) usize {
    return env.function(.GetPrimitiveArrayCritical, fn (*Env, Object, ?*u8) callconv(.c) usize)(env, array, null);
}

export fn clj_zig_jni_unpin(env: *Env, _: Object, array: Object, address: usize) void {
    const without_copying_back = 2;
    env.function(.ReleasePrimitiveArrayCritical, fn (*Env, Object, usize, i32) callconv(.c) void)(env, array, address, without_copying_back);
}

/// The array under a heap segment, which a read-only one hides from Java. Null on a JDK that keeps
/// it in some other field.
export fn clj_zig_jni_arrayOf(env: *Env, _: Object, segment: Object) Object {
    const class = env.call(.GetObjectClass, segment, null, null);
    const field = env.call(.GetFieldID, class, "base", "Ljava/lang/Object;") orelse return null;
    return env.call(.GetObjectField, segment, field, null);
}
