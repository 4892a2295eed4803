// SPDX-License-Identifier: GPL-2.0-only
/* No error here quotes the file: a mistyped line may hold most of a key. */
#include "lib/keyring.h"

#include <sodium.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "lib/textfile.h"

#define VERSION "1"
#define BLANKS " \t\""

struct reading {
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

static char *trim(char *text)
{
	size_t length = strlen(text);

	while (length && strchr(BLANKS, text[length - 1]))
		text[--length] = '\0';
	return text + strspn(text, BLANKS);
}

static int keyring_add(struct keyring *keyring, const char *digits,
		       struct error *error)
{
	uint8_t key[KEY_LENGTH];
	size_t length;

	if (sodium_hex2bin(key, sizeof(key), digits, strlen(digits), NULL,
			   &length, NULL) ||
	    length != sizeof(key))
		return error_set(
			error,
			"a key is %d hexadecimal digits; copy the file again, or make one with \"marasctl genkey\"",
			2 * KEY_LENGTH);
	if (keyring_has(keyring, key))
		return 0;
	if (keyring->count == KEYRING_MAX_KEYS)
		return error_set(error,
				 "there are more than %d keys; remove old ones",
				 KEYRING_MAX_KEYS);
	memcpy(keyring->keys[keyring->count++], key, sizeof(key));
	return 0;
}

static int reading_take(struct reading *reading, char *line,
			struct error *error)
{
	char *value = line, *name;

	line[strcspn(line, "#;")] = '\0';
	name = trim(strsep(&value, "="));
	if (!value && !*name)
		return 0;
	if (value && strcasecmp(name, "version") == 0) {
		reading->has_version = strcmp(trim(value), VERSION) == 0;
		if (reading->has_version)
			return 0;
		return error_set(error, "only version " VERSION
					" can be read; upgrade MARAS");
	}
	if (!value || strcasecmp(name, "key") != 0)
		return error_set(
			error,
			"this is neither \"version = " VERSION
			"\" nor \"key = ...\"; give a file from \"marasctl genkey\"");
	if (!reading->has_version)
		return error_set(
			error,
			"the version is missing; put \"version = " VERSION
			"\" above this line");
	return keyring_add(&reading->keyring, trim(value), error);
}

int keyring_parse(struct keyring *keyring, const char *name, char *text,
		  struct error *error)
{
	struct reading reading = { 0 };
	int result = sodium_start(error);

	for (int line = 1; text && !result; line++)
		if (reading_take(&reading, strsep(&text, "\n"), error))
			result = error_prefix(error, "%s:%d: ", name, line);
	if (!result && !reading.keyring.count)
		result = error_set(
			error,
			"%s holds no key; copy the mesh's file, or make one with \"marasctl genkey\"",
			name);
	if (!result)
		*keyring = reading.keyring;
	sodium_memzero(&reading, sizeof(reading));
	return result;
}

int keyring_read(struct keyring *keyring, const char *path, struct error *error)
{
	char *text = textfile_read(path, KEYRING_MAX_BYTES, error);
	size_t length;
	int result;

	if (!text)
		return -1;
	length = strlen(text);
	result = keyring_parse(keyring, path, text, error);
	sodium_memzero(text, length);
	free(text);
	return result;
}

int keyring_generate(FILE *out, struct error *error)
{
	char digits[2 * KEY_LENGTH + 1];
	uint8_t key[KEY_LENGTH];

	if (sodium_start(error))
		return -1;
	randombytes_buf(key, sizeof(key));
	fprintf(out, "version = " VERSION "\nkey = %s\n",
		sodium_bin2hex(digits, sizeof(digits), key, sizeof(key)));
	return 0;
}
