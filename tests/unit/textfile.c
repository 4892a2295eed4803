// SPDX-License-Identifier: GPL-2.0-only
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "lib/textfile.h"
#include "support/unit.h"

#define DECODES(bytes, text) check(bytes, sizeof(bytes) - 1, text, NULL)
#define REFUSES(bytes, cause) check(bytes, sizeof(bytes) - 1, NULL, cause)

static void check(const char *bytes, size_t size, const char *expected,
		  const char *cause)
{
	struct error error = { "" };
	char *text = textfile_decode("f", bytes, size, &error);

	assert_string_equal(error.text, cause ? cause : "");
	if (expected)
		assert_string_equal(text, expected);
	else
		assert_null(text);
	free(text);
}

TEST(every_encoding_gives_the_same_text)
{
	static const char text[] = "x\xc3\xbc\xe2\x82\xac\xf0\x9f\x93\xa1\n";

	DECODES(text, text);
	DECODES("\xef\xbb\xbfx\xc3\xbc\xe2\x82\xac\xf0\x9f\x93\xa1\n", text);
	DECODES("\xff\xfex\0\xfc\0\xac\x20\x3d\xd8\xe1\xdc\r\0\n\0", text);
	DECODES("\xfe\xff\0x\0\xfc\x20\xac\xd8\x3d\xdc\xe1\0\n", text);
	DECODES("x\0\xfc\0\xac\x20\x3d\xd8\xe1\xdc\n\0", text);
	DECODES("\0x\0\xfc\x20\xac\xd8\x3d\xdc\xe1\0\n", text);
	DECODES("\xff\xfe\0\0x\0\0\0", "x");
	DECODES("\0\0\xfe\xff\0\0\0x", "x");
	DECODES("\xff\xfe\xac\x20\xac\x20\xac\x20\xac\x20",
		"\xe2\x82\xac\xe2\x82\xac\xe2\x82\xac\xe2\x82\xac");
	DECODES("", "");
}

TEST(lines_keep_their_numbers)
{
	DECODES("x\r\ny\rz\n\r\n\r\rw", "x\ny\nz\n\n\n\nw");
	DECODES("x\xc2\xa0=\xe2\x80\x8b y\n\x1a", "x = y\n");
}

TEST(damage_is_refused_with_its_line)
{
	static const char bad_utf8[] =
		"f:2: this is not valid UTF-8; save the file as UTF-8";
	static const char bad_utf16[] =
		"f:1: this is not valid UTF-16; save the file as UTF-8";

	REFUSES("x\r\nM\xfchle", bad_utf8);
	REFUSES("x\n\xc0\xaf", bad_utf8);
	REFUSES("x\n\xed\xa0\x80", bad_utf8);
	REFUSES("x\n\xe2\x82", bad_utf8);
	REFUSES("\xff\xfex\0y", bad_utf16);
	REFUSES("\xff\xfe\x3d\xd8x\0", bad_utf16);
	REFUSES("one\ntwo\n\0",
		"f:3: a NUL byte: the file is damaged, or is not text");
}

TEST(the_bound_is_exact)
{
	int fd = memfd_create("text", 0);
	struct error error;
	char path[32], *text;

	assert_int_equal(write(fd, "12345", 5), 5);
	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	text = textfile_read(path, 5, &error);
	assert_string_equal(text, "12345");
	assert_null(textfile_read(path, 4, &error));
	free(text);
	close(fd);
}

TEST(what_is_no_file_is_refused)
{
	struct error error;

	assert_null(textfile_read("/dev/zero", 10000, &error));
	assert_string_equal(
		error.text,
		"/dev/zero: larger than the limit of 10000 bytes; is it the right file?");
	assert_null(textfile_read("tests", 10000, &error));
	assert_string_equal(error.text, "tests: Is a directory");
	assert_null(textfile_read("tests/absent", 10000, &error));
	assert_string_equal(error.text,
			    "tests/absent: No such file or directory");
}
