using Trimtab.Messages;

namespace Trimtab.Files.Logs;

/// <summary>
/// The words and symbols of a ros2idl schema, without its comments, includes, annotations and the lines between files.
/// A scoped name such as <c>a::b</c> is one word.
/// </summary>
internal sealed class IdlTokens
{
    private readonly string text;
    private int position;

    public IdlTokens(string text)
    {
        this.text = text;
        Advance();
    }

    /// <summary>The token that <see cref="Take"/> will give. It is empty at the end.</summary>
    public string Current { get; private set; } = "";

    public string Take()
    {
        string token = Current;
        if (token.Length == 0)
            throw new InvalidDataException("it ends early");
        Advance();
        return token;
    }

    public bool TakeIf(string token)
    {
        if (Current != token)
            return false;
        Advance();
        return true;
    }

    public void Expect(string token)
    {
        if (!TakeIf(token))
            throw new InvalidDataException($"it has {Spelling.Quote(Current)} where \"{token}\" should be");
    }

    public void SkipPast(string token)
    {
        while (!TakeIf(token))
            Take();
    }

    private static bool IsInWord(char letter) => char.IsAsciiLetterOrDigit(letter) || letter is '_' or ':';

    private void Advance()
    {
        Current = Scan();
        while (Current == "@")
        {
            // The others, such as @default and @verbatim, do not change the encoding.
            string annotation = Scan();
            if (annotation is "optional" or "mutable")
                throw new InvalidDataException($"IDL's @{annotation} is not read");
            Current = Scan();
            if (Current == "(")
                SkipArguments();
        }
    }

    private void SkipArguments()
    {
        int depth = 0;
        do
        {
            if (Current == "(")
                depth++;
            else if (Current == ")")
                depth--;
            Current = Scan();
        } while (depth > 0 && Current.Length > 0);
    }

    private string Scan()
    {
        SkipBlanks();
        if (position == text.Length)
            return "";
        int start = position;
        char first = text[position++];
        if (first is '"' or '\'')
        {
            while (position < text.Length && text[position] != first)
                position += text[position] == '\\' ? 2 : 1;
            position = Math.Min(position + 1, text.Length);
        }
        else if (IsInWord(first))
        {
            while (position < text.Length && IsInWord(text[position]))
                position++;
        }
        return text[start..position];
    }

    private void SkipBlanks()
    {
        while (position < text.Length)
        {
            ReadOnlySpan<char> rest = text.AsSpan(position);
            if (char.IsWhiteSpace(rest[0]))
                position++;
            else if (rest is ['/', '*', ..])
                MovePast("*/");
            else if (rest is ['/', '/', ..] or ['#', ..] or ['=', '=', '=', ..] or ['I', 'D', 'L', ':', ' ', ..])
                MovePast("\n");
            else
                return;
        }
    }

    private void MovePast(string end)
    {
        int found = text.IndexOf(end, position, StringComparison.Ordinal);
        position = found < 0 ? text.Length : found + end.Length;
    }
}
