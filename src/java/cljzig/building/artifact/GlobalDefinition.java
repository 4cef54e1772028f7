package cljzig.building.artifact;

import java.util.List;
import java.util.SortedMap;

/**
 * What a lasting global is: its type and its initial value. One instance serves all the libraries
 * that define it alike.
 *
 * @param digest of its own layout and its initial value
 * @param types the digests of the other types that it leads to, as far as its library knows them
 * @param hasErrors whether it can hold an error's number
 * @param ambiguous whether another library's global of its name could be a different one
 * @param variables the lasting variables that its initial value leads to, by their indexes
 */
public record GlobalDefinition(
    boolean variable,
    String digest,
    SortedMap<String, String> types,
    boolean hasErrors,
    boolean ambiguous,
    List<Integer> variables) {}
