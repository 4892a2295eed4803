/* SPDX-License-Identifier: GPL-2.0-only */
/* Keys, and their files. Documentation/users/security.md has the format. */
#ifndef LIB_KEYRING_H
#define LIB_KEYRING_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#include "lib/error.h"

#define KEY_LENGTH 32
#define KEYRING_MAX_KEYS 4
#define KEYRING_MAX_BYTES 65536

enum keyring_kind {
	KEYRING_SECRETS,
	/* The public keys of those who may sign agents. */
	KEYRING_SIGNERS,
};

/* With no keys, nothing is authenticated. */
struct keyring {
	size_t count;
	uint8_t keys[KEYRING_MAX_KEYS][KEY_LENGTH];
};

/* Gives at least one key, or fails and leaves @keyring as it was. */
int keyring_read(struct keyring *keyring, enum keyring_kind kind,
		 const char *path, struct error *error);
/* The same, for the text of a file called @name, which it overwrites. */
int keyring_parse(struct keyring *keyring, enum keyring_kind kind,
		  const char *name, char *text, struct error *error);
bool keyring_has(const struct keyring *keyring, const uint8_t *key);
bool keyring_equal(const struct keyring *a, const struct keyring *b);
/* Prints a file of one key. Two such files, joined, are a file of both. */
void keyring_print(const uint8_t *key, enum keyring_kind kind, FILE *out);
/* The same, for a new secret. */
int keyring_generate(FILE *out, struct error *error);

#endif
