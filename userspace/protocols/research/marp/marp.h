/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The place where mobile agents run. It carries, stores and restrains them, and
 * knows nothing of finding routes: that is in agents/.
 * See Documentation/research/marp.md and Documentation/research/agents.md.
 */
#ifndef PROTOCOLS_RESEARCH_MARP_MARP_H
#define PROTOCOLS_RESEARCH_MARP_MARP_H

#include "lib/agent_file.h"
#include "protocols/research/marp/value.h"
#include "protocols/research/paths/paths.h"

#define MARP_MESSAGE_TYPE 233
#define MARP_ROLE_LIMIT 16
#define MARP_RESIDENT_LIMIT 512
#define MARP_ERRAND_LIMIT 256
#define MARP_MARK_LIMIT 4096
#define MARP_FETCH_LIMIT 8
#define MARP_LIFETIME_MS 30000
/* Nodes share no clock, so each hop is taken to last this long. */
#define MARP_HOP_MS 50
#define MARP_FAULT_SIZE 128

#define MARP_AGENTS_STOPPED NODE_PROTOCOL_COUNTER
#define MARP_AGENTS_REFUSED (NODE_PROTOCOL_COUNTER + 1)

enum marp_kind {
	MARP_AGENT = PATH_OWN_KINDS,
	MARP_LETTER,
	MARP_OFFER,
	MARP_FETCH,
	MARP_PIECE,
};

enum marp_tlv {
	MARP_TLV_NAME = 136,
	MARP_TLV_VERSION,
	MARP_TLV_HASH,
	MARP_TLV_FAMILY,
	MARP_TLV_LIFETIME,
	MARP_TLV_VALUE,
	MARP_TLV_OFFSET,
	MARP_TLV_LENGTH,
	MARP_TLV_BYTES,
};

/* Only the agents read what follows @paths. */
struct marp_settings {
	struct paths_settings paths;
	unsigned int improvement;
	unsigned int attempts;
	unsigned int discovery_ms;
	unsigned int fresh_ms;
	struct keyring signers;
};

/* A resident's name, or a mark's. Padded with zeros. */
struct token {
	uint8_t length;
	char bytes[47];
};

/**
 * struct cargo - an agent, or a letter to one
 * @addressee: of a letter; empty for an agent
 * @role: of an agent, or of one that the node's own letter may call into being
 * @family: the same for all that descend from one of the node's letters
 * @ends_ms: of its lifetime
 * @value: its state, or what it says
 */
struct cargo {
	struct token addressee;
	struct agent_role role;
	uint32_t family;
	int64_t ends_ms;
	struct value value;
};

/* Of @installed and @adopted, one may have no text. */
struct role {
	struct agent_role name;
	struct marp *marp;
	struct agent_file installed;
	struct agent_file adopted;
	uint64_t runs;
	uint64_t faults;
	char last_fault[MARP_FAULT_SIZE];
	unsigned int strikes;
	int64_t struck_ms;
	unsigned int offer_ms;
	struct timer offer;
};

enum mark_kind {
	MARK_OF_AGENT,
	MARK_OF_FAMILY,
	MARK_OF_BAD_SOURCE,
};

struct mark_key {
	uint8_t kind;
	uint8_t hash[AGENT_HASH_LENGTH];
	struct token token;
};

struct marp {
	struct paths paths;
	/* The public keys of those whose code the operator trusts. */
	struct keyring signers;
	struct table roles;
	struct table residents;
	struct table errands;
	struct table marks;
	struct table fetches;
	uint32_t errand_serial;
	unsigned long adoptions;
	int64_t told_ms;
	struct token_bucket arrivals;
};

static inline struct marp *marp_of(struct paths *paths)
{
	return container_of(paths, struct marp, paths);
}

static inline int64_t marp_now_ms(const struct marp *marp)
{
	return paths_now_ms(&marp->paths);
}

/* False, and no change, if it does not fit. */
static inline bool token_append(struct token *token, const void *bytes,
				size_t length)
{
	if (length > sizeof(token->bytes) - token->length)
		return false;
	memcpy(token->bytes + token->length, bytes, length);
	token->length += length;
	return true;
}

extern const struct parameter marp_parameters[];

/* installed.c; it ends in NULL. */
extern const char *const installed_agents[];

/* role.c: the code that this node has. */
void roles_init(struct marp *marp);
void roles_clear(struct marp *marp);
const struct agent_file *role_newest(const struct role *role);
/* What runs for the role now, or NULL. */
const struct agent_file *role_code(const struct role *role);
/* Whether that code, if it were well signed, would be adopted. */
bool roles_want(const struct marp *marp, const struct agent_name *name);
int roles_adopt(struct marp *marp, const struct agent_file *file,
		struct error *error);
/* Takes a signed file, which ends in a NUL, and offers it to the mesh. */
int roles_load(struct marp *marp, const char *text, size_t length,
	       struct error *error);
bool role_is_set_aside(const struct role *role);
void role_note_fault(struct role *role, const struct agent_file *code,
		     const char *fault);
/* Its adopted code has failed, and has only itself to blame. */
void role_strike(struct role *role);

/* command.c: the requests on the control socket. */
extern const struct protocol_command marp_commands[];

/* store.c: adopted code, on disk. */
extern const struct history_ops marp_history;

/* wire.c */
void wire_begin(struct marp *marp, struct message_writer *writer,
		enum marp_kind kind);
void wire_add_code(struct message_writer *writer,
		   const struct agent_file *code);
/* An installed agent is named by its role alone, and has version 0 here. */
bool wire_read_code(const struct message *message, struct agent_name *name);
bool wire_read_hash(const struct message *message, uint8_t *hash);
/* With @to NULL, to every neighbour. */
void wire_send_cargo(struct marp *marp, const struct cargo *cargo,
		     const struct address *to);
bool wire_read_cargo(const struct marp *marp, const struct message *message,
		     struct cargo *cargo, struct agent_name *code);

/* fetch.c: code from neighbours. Those that receive refuse what is malformed. */
void fetches_init(struct marp *marp);
/* Whether that code is now on its way. */
bool fetch_start(struct marp *marp, const struct agent_name *name,
		 const struct address *from);
bool fetch_receive_piece(struct marp *marp, const struct address *from,
			 const struct message *message);

/* offer.c: code for neighbours. */
void offers_start(struct role *role);
bool offer_receive_fetch(struct marp *marp, const struct address *from,
			 const struct message *message);

/* errand.c: agents and letters that wait for their turn, or for their code. */
void errands_init(struct marp *marp);
/* @from is NULL for what never left this node. */
void errand_add(struct marp *marp, const struct cargo *cargo,
		const struct address *from, const uint8_t *awaited_hash);
void errands_release(struct marp *marp, const uint8_t *hash);

/* resident.c: arrivals, and the agents that stay. */
void residents_init(struct marp *marp);
void residents_deliver(struct marp *marp, const struct cargo *cargo,
		       const struct address *from);

/* mark.c: counts that are soon forgotten. */
void marks_init(struct marp *marp);
struct mark_key mark_key(enum mark_kind kind, const uint8_t *hash,
			 const void *token, size_t length);
unsigned int mark_count(const struct marp *marp, const struct mark_key *key);
void mark_add(struct marp *marp, const struct mark_key *key, unsigned int count,
	      int64_t lifetime_ms);
void marks_expire(struct paths *paths);

#endif
