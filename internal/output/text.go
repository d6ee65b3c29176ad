package output

// AppendJSONText appends text as a JSON string, for results other than patterns.
func AppendJSONText(b []byte, text string) []byte { return appendJSONText(b, text) }
