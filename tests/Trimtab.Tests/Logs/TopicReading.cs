using Trimtab.Fitting;

namespace Trimtab.Tests.Logs;

/// <summary>Reads logs of topics for their readers' tests.</summary>
internal static class TopicReading
{
    public static Topic TopicNamed(this TopicLog log, string name) => log.Topics.Single(topic => topic.Name == name);

    /// <summary>One column through a cursor of the topic that holds it.</summary>
    public static (double[] Values, double[] Times, IReadOnlyList<string> Warnings) Pass(
        this TopicLog log,
        string column
    )
    {
        using LogReader reader = log.Topics.Single(topic => topic.Holds(column)).Open([column]);
        List<double> values = [];
        List<double> times = [];
        var row = new double[2];
        while (reader.Read(row))
        {
            values.Add(row[0]);
            times.Add(row[1]);
        }
        return ([.. values], [.. times], reader.Warnings);
    }

    /// <summary>Every listed column, through one scan.</summary>
    public static (Dictionary<string, List<double>> Columns, IReadOnlyList<string> Warnings) ScanAll(this TopicLog log)
    {
        var columns = log.Topics.SelectMany(topic => topic.Columns).ToDictionary(name => name, _ => new List<double>());
        IReadOnlyList<string> warnings = log.Scan(
            (topic, _, values) =>
            {
                Assert.Equal(topic.Columns.Count, values.Length);
                for (int i = 0; i < values.Length; i++)
                    columns[topic.Columns[i]].Add(values[i]);
            }
        );
        return (columns, warnings);
    }

    /// <summary>
    /// Checks that a topic lists just these fields, and that a scan and a cursor both give their values.
    /// </summary>
    public static void AssertTopic(
        this TopicLog log,
        string topic,
        int count,
        params (string Field, Func<int, double> Value)[] fields
    )
    {
        Assert.Equal(fields.Select(field => $"{topic}.{field.Field}"), log.TopicNamed(topic).Columns);
        Dictionary<string, List<double>> scanned = log.ScanAll().Columns;
        foreach ((string field, Func<int, double> value) in fields)
        {
            double[] expected = [.. Enumerable.Range(0, count).Select(value)];
            Assert.Equal(expected, scanned[$"{topic}.{field}"]);
            Assert.Equal(expected, log.Pass($"{topic}.{field}").Values);
        }
    }

    /// <summary>Does all that a user of the log can, for the fuzzer.</summary>
    public static void Exercise(this TopicLog log)
    {
        log.Scan((topic, time, _) => Assert.True(double.IsFinite(time), topic.Name));
        foreach (Topic topic in log.Topics.Where(topic => topic.Columns.Count > 0))
        {
            Assert.True(topic.Holds(topic.Columns[^1]));
            using LogReader reader = topic.Open([topic.Columns[0], topic.Columns[^1]]);
            var row = new double[3];
            while (reader.Read(row))
                Assert.InRange(reader.Progress, 0, 1);
        }
    }

    public static void Warns(IEnumerable<string> warnings, params string[] pieces) =>
        Assert.Contains(warnings, warning => pieces.All(piece => warning.Contains(piece, StringComparison.Ordinal)));

    /// <summary>The bytes that a whole pass over one column allocates.</summary>
    public static long AllocatedByPass(this TopicLog log, string column)
    {
        Topic holder = log.Topics.Single(topic => topic.Holds(column));
        var row = new double[2];
        long before = GC.GetAllocatedBytesForCurrentThread();
        using LogReader reader = holder.Open([column]);
        while (reader.Read(row)) { }
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }
}
