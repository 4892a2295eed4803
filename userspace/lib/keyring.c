// SPDX-License-Identifier: GPL-2.0-only
/* Reads key files. No error quotes one, as a mistyped line may hold most of a key. */
#include "lib/keyring.h"

#include <sodium.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "lib/textfile.h"

#define VERSION "1"
#define BLANKS " \t\""

/* The lines differ, so that a public key is never taken for a secret. */
static const struct syntax {
	const char *keyword;
	const char *generator;
} syntaxes[] = {
	[KEYRING_SECRETS] = { "key", "marasctl genkey" },
	[KEYRING_SIGNERS] = { "signer", "marasctl agent pubkey" },
};

struct parser {
	const struct syntax *syntax;
	struct keyring keyring;
	bool has_version;
};

static int sodium_start(struct error *error)
{
	if (sodium_init() < 0)
		return error_set(error, "libsodium cannot start; reinstall it");
	return 0;
}

bool keyring_has(const struct keyring *keyring, const uint8_t *key)
{
	for (size_t i = 0; i < keyring->count; i++)
		if (sodium_memcmp(keyring->keys[i], key, KEY_LENGTH) == 0)
			return true;
	return false;
}

bool keyring_equal(const struct keyring *a, const struct keyring *b)
{
	return a->count == b->count &&
	       memcmp(a->keys, b->keys, a->count * KEY_LENGTH) == 0;
}

static char *trim(char *text)
{
	size_t length = strlen(text);

	while (length && strchr(BLANKS, text[length - 1]))
		text[--length] = '\0';
	return text + strspn(text, BLANKS);
}

static int parser_add_key(struct parser *parser, const char *digits,
			  struct error *error)
{
	struct keyring *keyring = &parser->keyring;
	uint8_t key[KEY_LENGTH];
	size_t length;

	if (sodium_hex2bin(key, sizeof(key), digits, strlen(digits), NULL,
			   &length, NULL) ||
	    length != sizeof(key))
		return error_set(
			error,
			"a key is %d hexadecimal digits; copy the file again, or make one with \"%s\"",
			2 * KEY_LENGTH, parser->syntax->generator);
	if (keyring_has(keyring, key))
		return 0;
	if (keyring->count == KEYRING_MAX_KEYS)
		return error_set(error,
				 "there are more than %d keys; remove old ones",
				 KEYRING_MAX_KEYS);
	memcpy(keyring->keys[keyring->count++], key, sizeof(key));
	return 0;
}

static int parser_read_line(struct parser *parser, char *line,
			    struct error *error)
{
	char *value = line, *name;

	line[strcspn(line, "#;")] = '\0';
	name = trim(strsep(&value, "="));
	if (!value && !*name)
		return 0;
	if (value && strcasecmp(name, "version") == 0) {
		parser->has_version = strcmp(trim(value), VERSION) == 0;
		if (parser->has_version)
			return 0;
		return error_set(error, "only version " VERSION
					" can be read; upgrade MARAS");
	}
	if (!value || strcasecmp(name, parser->syntax->keyword) != 0)
		return error_set(error,
				 "this is neither \"version = " VERSION
				 "\" nor \"%s = ...\"; give a file from \"%s\"",
				 parser->syntax->keyword,
				 parser->syntax->generator);
	if (!parser->has_version)
		return error_set(
			error,
			"the version is missing; put \"version = " VERSION
			"\" above this line");
	return parser_add_key(parser, trim(value), error);
}

int keyring_parse(struct keyring *keyring, enum keyring_kind kind,
		  const char *name, char *text, struct error *error)
{
	struct parser parser = { .syntax = &syntaxes[kind] };
	int result = sodium_start(error);

	for (int line = 1; text && !result; line++)
		if (parser_read_line(&parser, strsep(&text, "\n"), error))
			result = error_prefix(error, "%s:%d: ", name, line);
	if (!result && !parser.keyring.count)
		result = error_set(
			error,
			"%s holds no key; copy the mesh's file, or make one with \"%s\"",
			name, syntaxes[kind].generator);
	if (!result)
		*keyring = parser.keyring;
	sodium_memzero(&parser, sizeof(parser));
	return result;
}

int keyring_read(struct keyring *keyring, enum keyring_kind kind,
		 const char *path, struct error *error)
{
	char *text = textfile_read(path, KEYRING_MAX_BYTES, error);
	size_t length;
	int result;

	if (!text)
		return -1;
	length = strlen(text);
	result = keyring_parse(keyring, kind, path, text, error);
	sodium_memzero(text, length);
	free(text);
	return result;
}

void keyring_print(const uint8_t *key, enum keyring_kind kind, FILE *out)
{
	char digits[2 * KEY_LENGTH + 1];

	fprintf(out, "version = " VERSION "\n%s = %s\n", syntaxes[kind].keyword,
		sodium_bin2hex(digits, sizeof(digits), key, KEY_LENGTH));
}

int keyring_generate(FILE *out, struct error *error)
{
	uint8_t key[KEY_LENGTH];

	if (sodium_start(error))
		return -1;
	randombytes_buf(key, sizeof(key));
	keyring_print(key, KEYRING_SECRETS, out);
	return 0;
}
