using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Trimtab.Cli.Output;

/// <summary>Opens the process's standard streams. One that was closed fails when it is used.</summary>
internal static class StandardStreams
{
    public static Stream OpenInput() =>
        Unix.WasClosed(Unix.Input)
            ? throw new TrimtabException("Standard input is closed. Pipe the rows in, or give a file with < rows.csv.")
            : Console.OpenStandardInput();

    public static TextWriter Writer(int descriptor, Func<Stream> openConsole)
    {
        if (Unix.WasClosed(descriptor))
            return new ClosedWriter();
        Stream stream = Pipe(descriptor) ?? openConsole();
        return new StreamWriter(stream, new UTF8Encoding(encoderShouldEmitUTF8Identifier: false), bufferSize: 4096)
        {
            NewLine = "\n",
        };
    }

    // The console's own stream ignores a closed pipe, which would leave `run` working for nobody. A file keeps the
    // console's stream, because FileStream would not advance the offset that the file shares with other processes.
    private static FileStream? Pipe(int descriptor)
    {
        if (OperatingSystem.IsWindows())
            return null;
        var stream = new FileStream(new SafeFileHandle(descriptor, ownsHandle: false), FileAccess.Write, bufferSize: 0);
        return stream.CanSeek ? null : stream;
    }

    private sealed class ClosedWriter : TextWriter
    {
        public override Encoding Encoding => Encoding.UTF8;

        public override void Write(char value) => throw new IOException("it is closed.");
    }
}
