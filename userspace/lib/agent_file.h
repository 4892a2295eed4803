/* SPDX-License-Identifier: GPL-2.0-only */
/* A mobile agent's file and its signature. Documentation/research/agents.md has the format. */
#ifndef LIB_AGENT_FILE_H
#define LIB_AGENT_FILE_H

#include "lib/keyring.h"

#define AGENT_FILE_MAX 16384
#define AGENT_ROLE_SIZE 16
#define AGENT_HASH_LENGTH 16
#define AGENT_SIGNATURE_LENGTH 64

/* Padded with zeros. */
struct agent_role {
	char text[AGENT_ROLE_SIZE];
};

struct agent_name {
	struct agent_role role;
	uint32_t version;
	uint8_t hash[AGENT_HASH_LENGTH];
};

/* The body, which is hashed, signed and run, is @text but for the signature. */
struct agent_file {
	const char *text;
	size_t length;
	size_t body_length;
	struct agent_name name;
	bool is_signed;
	uint8_t signer[KEY_LENGTH];
	uint8_t signature[AGENT_SIGNATURE_LENGTH];
};

bool agent_role_parse(struct agent_role *role, const char *text, size_t length);
/* @text ends in a NUL, after @length bytes, and must outlast @file. */
int agent_file_parse(struct agent_file *file, const char *text, size_t length,
		     struct error *error);
int agent_file_verify(const struct agent_file *file,
		      const struct keyring *signers, struct error *error);
/* @secret is a key from keyring_generate(). Any old signature is left out. */
int agent_file_sign(const struct agent_file *file, const uint8_t *secret,
		    FILE *out, struct error *error);
/* What others must trust, to take files that were signed with @secret. */
void agent_signer_of(uint8_t *signer, const uint8_t *secret);

#endif
