package cljzig.base.data;

/** A value that stands for something native. It prints as its brief {@code toString}. */
public interface Opaque {}
