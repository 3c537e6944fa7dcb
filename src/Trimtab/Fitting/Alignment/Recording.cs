using Trimtab.Messages;

namespace Trimtab.Fitting;

/// <summary>One log that holds every signal, or several that hold them between them.</summary>
/// <param name="Name">What messages call it.</param>
/// <param name="Sources">Where each wanted column is.</param>
/// <param name="Table">The log, if its rows can be read as they stand unless they have many blanks.</param>
internal sealed record Recording(string Name, IReadOnlyList<Source> Sources, DataLog? Table)
{
    /// <summary>Logs that each hold everything stay apart. If none does, they are joined.</summary>
    public static Recording[] From(IReadOnlyList<DataLog> logs, SignalMap map)
    {
        LogContents[] contents = [.. logs.Select(log => new LogContents(log, map))];
        if (contents.Any(log => log.IsRun))
            return [.. contents.Select(log => Join([log], map))];
        return [Join(contents, map)];
    }

    private static Recording Join(LogContents[] logs, SignalMap map)
    {
        string name = string.Join(" + ", logs.Select(log => log.Log.Name));

        // A table's own reader says best what it lacks.
        if (logs is [{ HoldsAll: false, Log: not (TopicLog or LongTable) } lacking])
            return new(name, [], lacking.Log);

        int[] places = [.. Enumerable.Range(0, map.Requests.Count).Where(place => place != map.TimeRequest)];
        foreach (ColumnRequest request in places.Select(place => map.Requests[place]))
        {
            if (logs.All(log => log.Find(request) is null))
                throw request.Missing([.. logs.SelectMany(log => log.ColumnNames).Distinct()], name);
        }

        // A label that every table has ends the runs of each. Otherwise it is one more column.
        ColumnRequest? label = map.RunRequest is int run ? map.Requests[run] : null;
        bool allAreLabelled =
            label is not null && logs.All(log => log.Log is not (TopicLog or LongTable) && log.Find(label) is not null);
        ILookup<LogContents, int> owners = places
            .Where(place => !(allAreLabelled && place == map.RunRequest))
            .ToLookup(place => Owner(logs, map.Requests[place]));

        List<Source> sources = [];
        foreach (LogContents log in logs)
        {
            SourceColumn[] columns = [.. owners[log].Select(i => new SourceColumn(i, log.Find(map.Requests[i])!))];
            if (columns.Length == 0 && logs.Length > 1)
            {
                throw new TrimtabException(
                    $"{log.Log.Name} holds none of the wanted columns. Leave it out, or correct [log.signals]."
                );
            }
            IEnumerable<Source> found = log.Sources(columns, needsTime: logs.Length > 1);
            sources.AddRange(found.Select(source => source with { Label = allAreLabelled ? log.Find(label!) : null }));
        }
        return new(name, sources, IsPlainTable(sources, map) ? logs[0].Log : null);
    }

    private static LogContents Owner(LogContents[] logs, ColumnRequest request)
    {
        LogContents[] holders = Array.FindAll(logs, log => log.Find(request) is not null);
        if (holders.Length == 1 || request.Role == ColumnRole.Label)
            return holders[0];
        string files = Spelling.List(holders.Select(log => log.Log.Name));
        string remedy =
            holders.DistinctBy(log => log.Stem).Count() < holders.Length
                ? "Give the files different names."
                : $"Say which, as in `{holders[0].Stem}.{request.Name}`.";
        throw new TrimtabException(
            $"No log holds every signal, so they are joined, but '{request.Name}' is in {files}. {remedy} "
                + "Logs are separate runs only if each holds every signal.",
            request.Key
        );
    }

    // Whether the one source asks its log just what the scenario does.
    private static bool IsPlainTable(List<Source> sources, SignalMap map)
    {
        if (sources is not [{ Log: not (TopicLog or LongTable) } source])
            return sources.Count == 0;
        return source.Columns.All(column => column.Request == map.Requests[column.Place])
            && (map.TimeRequest is not int time || source.Time == map.Requests[time])
            && (map.RunRequest is not int run || source.Label == map.Requests[run]);
    }
}
