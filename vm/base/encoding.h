// Text as people save it, turned into UTF-8.
#ifndef CV_BASE_ENCODING_H
#define CV_BASE_ENCODING_H

#include "vm/base/text.h"

// Fills the empty `text`, with no byte-order mark. UTF-16 is known by its mark. In other text, a
// byte that is no part of a UTF-8 character is Latin-1. False if the host's iconv lacks either.
bool cv_to_utf8(const char *bytes, size_t count, CvText *text);

#endif
