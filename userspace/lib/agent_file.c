// SPDX-License-Identifier: GPL-2.0-only
/* Parses, signs and verifies a mobile agent's file. */
#include "lib/agent_file.h"

#include <ctype.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

#define HEADING "-- maras-agent "
#define FORMAT 1
#define SIGNED "-- signed "
#define SIGNED_LENGTH (sizeof(SIGNED) - 1)
/* With the space between the two numbers, and with no end of line. */
#define SIGNATURE_LINE_LENGTH \
	(SIGNED_LENGTH + 2UL * KEY_LENGTH + 1 + 2UL * AGENT_SIGNATURE_LENGTH)

bool agent_role_parse(struct agent_role *role, const char *text, size_t length)
{
	*role = (struct agent_role){ 0 };
	if (!length || length >= sizeof(role->text))
		return false;
	memcpy(role->text, text, length);
	return strspn(role->text, "abcdefghijklmnopqrstuvwxyz0123456789-") ==
	       length;
}

/* 0 if there is none, or it is too great. */
static uint32_t take_number(const char **at)
{
	size_t digits = strspn(*at, "0123456789");
	unsigned long long number = digits ? strtoull(*at, NULL, 10) : 0;

	*at += digits + strspn(*at + digits, " \t");
	return number <= UINT32_MAX ? number : 0;
}

static int parse_heading(struct agent_name *name, const char *at,
			 struct error *error)
{
	uint32_t format = 0;
	size_t length;

	if (strncmp(at, HEADING, strlen(HEADING)) == 0) {
		at += strlen(HEADING);
		format = take_number(&at);
	}
	if (format > FORMAT)
		return error_set(
			error,
			"only format %d of agents can be read; upgrade MARAS",
			FORMAT);
	if (!format)
		return error_set(
			error,
			"this is no agent; its first line must be \"" HEADING
			"%d ROLE VERSION\"",
			FORMAT);
	length = strcspn(at, " \t\n");
	if (!agent_role_parse(&name->role, at, length))
		return error_set(
			error,
			"the role in the first line must be 1 to %d small letters, digits or dashes",
			AGENT_ROLE_SIZE - 1);
	at += length + strspn(at + length, " \t");
	name->version = take_number(&at);
	if (!name->version || *at != '\n')
		return error_set(
			error,
			"the first line must end in a version from 1 to %u",
			UINT32_MAX);
	return 0;
}

static bool parse_hex(uint8_t *bytes, size_t count, const char *digits)
{
	size_t length;

	return sodium_hex2bin(bytes, count, digits, 2 * count, NULL, &length,
			      NULL) == 0 &&
	       length == count;
}

static int parse_signature(struct agent_file *file, struct error *error)
{
	const char *end = file->text + file->length, *line, *digits;

	while (isspace((unsigned char)end[-1]))
		end--;
	line = memrchr(file->text, '\n', end - file->text);
	if (!line || strncmp(++line, SIGNED, SIGNED_LENGTH) != 0)
		return 0;
	digits = line + SIGNED_LENGTH;
	if (end - line != SIGNATURE_LINE_LENGTH ||
	    !parse_hex(file->signer, KEY_LENGTH, digits) ||
	    !parse_hex(file->signature, AGENT_SIGNATURE_LENGTH,
		       digits + 2UL * KEY_LENGTH + 1))
		return error_set(
			error,
			"the signature in the last line is damaged; delete that line and sign again");
	file->is_signed = true;
	file->body_length = line - file->text;
	return 0;
}

int agent_file_parse(struct agent_file *file, const char *text, size_t length,
		     struct error *error)
{
	*file = (struct agent_file){ text, length, .body_length = length };
	if (length > AGENT_FILE_MAX)
		return error_set(error,
				 "an agent has at most %d bytes; shorten it",
				 AGENT_FILE_MAX);
	for (size_t i = 0, line = 1; i < length; i++) {
		if (text[i] == '\n')
			line++;
		else if (iscntrl((unsigned char)text[i]) && text[i] != '\t')
			return error_set(
				error,
				"line %zu has a control character; an agent must be Lua source text",
				line);
	}
	if (parse_heading(&file->name, text, error) ||
	    parse_signature(file, error))
		return -1;
	crypto_generichash(file->name.hash, AGENT_HASH_LENGTH,
			   (const uint8_t *)text, file->body_length, NULL, 0);
	return 0;
}

int agent_file_verify(const struct agent_file *file,
		      const struct keyring *signers, struct error *error)
{
	if (!file->is_signed)
		return error_set(
			error,
			"the agent is not signed; use \"marasctl agent sign\"");
	if (!keyring_has(signers, file->signer))
		return error_set(
			error,
			"this node does not trust the agent's signer; give marasd --agent-keys with the output of \"marasctl agent pubkey\"");
	if (crypto_sign_verify_detached(file->signature,
					(const uint8_t *)file->text,
					file->body_length, file->signer))
		return error_set(
			error,
			"the agent was altered after it was signed; sign it again");
	return 0;
}

/* The secret may be a mesh's key too, so it is not used as it stands. */
static void derive_pair(uint8_t *signer, uint8_t *signing,
			const uint8_t *secret)
{
	uint8_t seed[crypto_sign_SEEDBYTES];

	crypto_kdf_derive_from_key(seed, sizeof(seed), 1, "marasagt", secret);
	crypto_sign_seed_keypair(signer, signing, seed);
	sodium_memzero(seed, sizeof(seed));
}

void agent_signer_of(uint8_t *signer, const uint8_t *secret)
{
	uint8_t signing[crypto_sign_SECRETKEYBYTES];

	derive_pair(signer, signing, secret);
	sodium_memzero(signing, sizeof(signing));
}

int agent_file_sign(const struct agent_file *file, const uint8_t *secret,
		    FILE *out, struct error *error)
{
	uint8_t signer[KEY_LENGTH], signing[crypto_sign_SECRETKEYBYTES];
	uint8_t signature[AGENT_SIGNATURE_LENGTH], body[AGENT_FILE_MAX];
	char digits[2 * AGENT_SIGNATURE_LENGTH + 1];
	size_t length = file->body_length;

	if (length + SIGNATURE_LINE_LENGTH + 2 > AGENT_FILE_MAX)
		return error_set(
			error,
			"with its signature the agent would pass %d bytes; shorten it",
			AGENT_FILE_MAX);
	memcpy(body, file->text, length);
	if (body[length - 1] != '\n')
		body[length++] = '\n';
	derive_pair(signer, signing, secret);
	crypto_sign_detached(signature, NULL, body, length, signing);
	sodium_memzero(signing, sizeof(signing));
	fwrite(body, 1, length, out);
	fprintf(out, SIGNED "%s ",
		sodium_bin2hex(digits, sizeof(digits), signer, sizeof(signer)));
	fprintf(out, "%s\n",
		sodium_bin2hex(digits, sizeof(digits), signature,
			       sizeof(signature)));
	return 0;
}
