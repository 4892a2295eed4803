// SPDX-License-Identifier: GPL-2.0-only
/* The key file. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lib/keyring.h"
#include "support/unit.h"

#define TAIL "0102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f"
#define HEAD "version = 1\n"
#define KEY(first) "key = " first TAIL "\n"

static struct keyring keyring;
static struct error error;

static int read_bytes(const void *bytes, size_t length)
{
	char path[] = "/tmp/maras-key.XXXXXX";
	int fd = mkstemp(path), result;

	assert_int_equal(write(fd, bytes, length), length);
	close(fd);
	result = keyring_read(&keyring, KEYRING_SECRETS, path, &error);
	unlink(path);
	return result;
}

static void assert_first_key(const void *bytes, size_t length)
{
	keyring = (struct keyring){ 0 };
	assert_int_equal(read_bytes(bytes, length), 0);
	assert_int_equal(keyring.count, 1);
	for (size_t i = 0; i < KEY_LENGTH; i++)
		assert_int_equal(keyring.keys[0][i], i);
}

TEST(file_as_people_save_it)
{
	static const char *const texts[] = {
		HEAD KEY("00"),
		"\xef\xbb\xbfversion = 1\r\nkey = 00" TAIL "\r\n",
		"# ours\n\n  VERSION=1 \n\tKey\t=  \"00" TAIL "\" ; since May",
		HEAD
		"KEY = 000102030405060708090A0B0C0D0E0F101112131415161718191A1B1C1D1E1F",
		HEAD KEY("00") HEAD KEY("00"),
	};
	static const uint16_t wide[] = u"\ufeff" HEAD KEY("00");

	for (size_t i = 0; i < sizeof(texts) / sizeof(*texts); i++)
		assert_first_key(texts[i], strlen(texts[i]));
	assert_first_key(wide, sizeof(wide) - sizeof(*wide));
}

TEST(mistakes_get_a_line_and_quote_no_key)
{
	static const char *const cases[][2] = {
		{ "", "f holds no key" },
		{ HEAD "#" KEY("00"), "f holds no key" },
		{ KEY("00"), "f:1: the version is missing" },
		{ "version = 2\n" KEY("00"), "f:1: only version 1" },
		{ HEAD "00" TAIL, "f:2: this is neither" },
		{ HEAD "00" TAIL "=", "f:2: this is neither" },
		{ HEAD KEY(""), "f:2: a key is 64" },
		{ HEAD KEY("0"), "f:2: a key is 64" },
		{ HEAD KEY("0000"), "f:2: a key is 64" },
		{ HEAD KEY("01") KEY("0O"), "f:3: a key is 64" },
		{ HEAD "key = 00" TAIL " x", "f:2: a key is 64" },
		{ HEAD KEY("01") KEY("02") KEY("03") KEY("04") KEY("05"),
		  "f:6: there are more than 4" },
	};

	for (size_t i = 0; i < sizeof(cases) / sizeof(*cases); i++) {
		struct keyring kept = { 1, { { 7 } } };
		char *text = strdup(cases[i][0]);

		assert_int_equal(keyring_parse(&kept, KEYRING_SECRETS, "f",
					       text, &error),
				 -1);
		assert_memory_equal(error.text, cases[i][1],
				    strlen(cases[i][1]));
		assert_null(strstr(error.text, "0405"));
		assert_true(kept.count == 1 && kept.keys[0][0] == 7);
		free(text);
	}
}

TEST(new_keys_differ_and_can_be_appended)
{
	size_t length;
	char *text;
	FILE *out = open_memstream(&text, &length);

	for (size_t i = 0; i < KEYRING_MAX_KEYS; i++)
		assert_int_equal(keyring_generate(out, &error), 0);
	fclose(out);
	assert_int_equal(read_bytes(text, length), 0);
	assert_int_equal(keyring.count, KEYRING_MAX_KEYS);
	free(text);
}
