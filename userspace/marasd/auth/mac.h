/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The seal on a control packet: who sent it when, and a MAC for each key.
 * Documentation/internals/wire-format.md has its bytes; marasd/auth/auth.c gives them meaning.
 */
#ifndef MARASD_AUTH_MAC_H
#define MARASD_AUTH_MAC_H

#include "marasd/core/protocol.h"
#include "lib/keyring.h"

#define SEAL_INDEX_LENGTH 6
#define SEAL_NONCE_LENGTH 8
#define SEALED_MAX_LENGTH (DATAGRAM_MAX_LENGTH + 80)

/* A packet with any of these carries nothing but its seal. */
#define SEAL_CHALLENGE 0x80
#define SEAL_REPLY 0x40
#define SEAL_NOTICE 0x20

enum seal_format {
	/* The first packet TLV of RFC 5444. */
	SEAL_TLV,
	/* The last extension of RFC 3561. */
	SEAL_EXTENSION,
	SEAL_FORMATS,
};

/**
 * struct seal - the fields before the MACs
 * @flags: SEAL_CHALLENGE, SEAL_REPLY and SEAL_NOTICE
 * @index: chosen at random when the sender started
 * @counter: ms since then, and greater in each packet
 * @target: whom a challenge or a reply is for
 * @challenge: a nonce, for the target to send back
 * @reply: the target's nonce
 * @link_address: the sender's, in a reply
 */
struct seal {
	uint8_t flags;
	uint8_t index[SEAL_INDEX_LENGTH];
	uint32_t counter;
	struct address target;
	uint8_t challenge[SEAL_NONCE_LENGTH];
	uint8_t reply[SEAL_NONCE_LENGTH];
	uint8_t link_address[LINK_ADDRESS_LENGTH];
};

/* What the MACs cover beside the datagram. A broadcast's @to is "any". */
struct envelope {
	enum seal_format format;
	struct address from;
	struct address to;
};

/* Where seal_read() found things in a datagram. */
struct seal_place {
	size_t macs_at;
	size_t mac_count;
	/* How much of the datagram's start is for its protocol to read. */
	size_t content_length;
};

/* Writes up to SEALED_MAX_LENGTH bytes. Returns 0 if @plain is too long. */
size_t seal_write(const struct seal *seal, const struct envelope *envelope,
		  const struct keyring *keyring, const struct datagram *plain,
		  uint8_t *bytes);
/* False if there is no whole seal. Trust none before seal_verify(). */
bool seal_read(struct seal *seal, struct seal_place *place,
	       const struct envelope *envelope,
	       const struct datagram *datagram);
/* Whether any of its MACs was made with any of these keys. */
bool seal_verify(const struct seal_place *place,
		 const struct envelope *envelope, const struct keyring *keyring,
		 const struct datagram *datagram);

#endif
