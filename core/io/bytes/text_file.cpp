#include "elipps/core/io/bytes/text_file.h"

#include <fmt/format.h>
#include <iconv.h>

#include "elipps/core/error.h"
#include "elipps/core/io/bytes/file_kind.h"
#include "elipps/core/io/bytes/gzip.h"
#include "elipps/core/io/folders/files.h"

namespace elipps {
namespace {

// Without a byte-order mark, UTF-16 shows in the zero half of the first, ASCII, character.
const char* utf16_flavor(std::string_view bytes) {
  if (bytes.size() < 2) return nullptr;
  if (bytes.starts_with("\xFF\xFE") || (bytes[0] != 0 && bytes[1] == 0)) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || (bytes[0] == 0 && bytes[1] != 0)) return "UTF-16BE";
  return nullptr;
}

std::string to_utf8(const std::filesystem::path& file, std::string bytes, const char* encoding) {
  std::string text(2 * bytes.size(), '\0');
  char* from = bytes.data();
  char* to = text.data();
  std::size_t unread = bytes.size();
  std::size_t room = text.size();
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) != -1) {
    iconv(converter, &from, &unread, &to, &room);
    iconv_close(converter);
  }
  if (unread != 0) {
    throw InputError(fmt::format("{}: is not valid {} text at byte {}; save it as UTF-8",
                                 file.string(), encoding, bytes.size() - unread));
  }
  text.resize(text.size() - room);
  return text;
}

}  // namespace

std::string read_text_file(const std::filesystem::path& file, std::uintmax_t max_bytes) {
  std::string text = read_file(file, max_bytes);
  if (kind_of(text) == FileKind::gzip) {
    text = gunzip(text, max_bytes, file.string());
    refuse_foreign_format(text, file.string());
  }
  if (const char* encoding = utf16_flavor(text)) text = to_utf8(file, std::move(text), encoding);
  std::size_t kept = 0;
  for (std::size_t i = text.starts_with("\xEF\xBB\xBF") ? 3 : 0; i < text.size(); ++i) {
    if (text[i] == '\r' && text[i + 1] == '\n') continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
  return text;
}

}  // namespace elipps
