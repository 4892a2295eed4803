/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The platform on which marp's mobile agents run. It moves, stores and limits
 * them, and leaves routing to the Lua code in agents/. See marp.md and
 * agents.md in Documentation/research.
 */
#ifndef PROTOCOLS_RESEARCH_MARP_MARP_H
#define PROTOCOLS_RESEARCH_MARP_MARP_H

#include "lib/agent_file.h"
#include "protocols/research/common/paths/paths.h"
#include "protocols/research/marp/value.h"

#define MARP_MESSAGE_TYPE 233
#define MARP_ROLE_LIMIT 16
#define MARP_RESIDENT_LIMIT 512
#define MARP_TASK_LIMIT 256
#define MARP_MARK_LIMIT 4096
#define MARP_FETCH_LIMIT 8
#define MARP_LIFETIME_MS 30000
/* Nodes share no clock, so each hop is taken to last this long. */
#define MARP_HOP_MS 50
#define MARP_FAULT_SIZE 128

#define MARP_AGENTS_STOPPED NODE_PROTOCOL_COUNTER
#define MARP_AGENTS_REFUSED (NODE_PROTOCOL_COUNTER + 1)
#define MARP_TRANSFERS_FINISHED (NODE_PROTOCOL_COUNTER + 2)

enum marp_kind {
	MARP_AGENT = PATH_OWN_KINDS,
	MARP_AGENT_MESSAGE,
	MARP_ADVERT,
	MARP_FETCH,
	MARP_CHUNK,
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

/* Only the agents read the four settings after @paths. */
struct marp_settings {
	struct paths_settings paths;
	unsigned int improvement;
	unsigned int attempts;
	unsigned int discovery_ms;
	unsigned int fresh_ms;
	bool over;
	bool keep_maintenance;
	struct keyring signers;
};

/* The name of a resident agent or a mark, padded with zeros. */
struct label {
	uint8_t length;
	char bytes[47];
};

/**
 * struct envelope - an agent, or a message to one
 * @addressee: the resident that a message is for; empty for an agent
 * @role: an agent's role; in an event, the role to start if none is resident
 * @family: the same for all agents that descend from one event
 * @ends_ms: when its lifetime ends
 * @value: the agent's state, or the message's content
 */
struct envelope {
	struct label addressee;
	struct agent_role role;
	uint32_t family;
	int64_t ends_ms;
	struct value value;
};

/* The code of one role. Either @builtin or @adopted may have no text. */
struct role {
	struct agent_role name;
	struct marp *marp;
	struct agent_file builtin;
	struct agent_file adopted;
	uint64_t runs;
	uint64_t faults;
	char last_fault[MARP_FAULT_SIZE];
	unsigned int recent_faults;
	int64_t blamed_ms;
	unsigned int advert_ms;
	struct timer advert;
};

enum mark_kind {
	MARK_OF_AGENT,
	MARK_OF_FAMILY,
	MARK_OF_HOLD_DOWN,
};

struct mark_key {
	uint8_t kind;
	uint8_t hash[AGENT_HASH_LENGTH];
	struct label label;
};

struct marp {
	struct paths paths;
	/* The public keys of those whose code the operator trusts. */
	struct keyring signers;
	struct table roles;
	struct table residents;
	struct table tasks;
	struct table marks;
	struct table fetches;
	uint32_t task_id;
	unsigned long adoptions;
	int64_t next_used_ms;
	struct token_bucket arrivals;
};

static inline struct marp *marp_of(struct paths *paths)
{
	return container_of(paths, struct marp, paths);
}

static inline const struct marp_settings *marp_settings(const struct marp *marp)
{
	return (const struct marp_settings *)marp->paths.settings;
}

static inline int64_t marp_now_ms(const struct marp *marp)
{
	return paths_now_ms(&marp->paths);
}

/* Returns false, and changes nothing, if the bytes do not fit. */
static inline bool label_append(struct label *label, const void *bytes,
				size_t length)
{
	if (length > sizeof(label->bytes) - label->length)
		return false;
	memcpy(label->bytes + label->length, bytes, length);
	label->length += length;
	return true;
}

extern const struct parameter marp_parameters[];

/* event.c */
extern const struct paths_policy marp_policy;

/* resend.c: @path continues beyond this node. */
void resend_kept(struct marp *marp, const struct path *path);

/* role.c */
void roles_init(struct marp *marp);
void roles_clear(struct marp *marp);
const struct agent_file *role_newest(const struct role *role);
/* Returns the code that runs for the role now, or NULL. */
const struct agent_file *role_code(const struct role *role);
/* Whether that code would be adopted if its signature is good. */
bool roles_want(const struct marp *marp, const struct agent_name *name);
int roles_adopt(struct marp *marp, const struct agent_file *file,
		struct error *error);
/* Adopts a signed file, which ends in a NUL, and advertises it to the mesh. */
int roles_load(struct marp *marp, const char *text, size_t length,
	       struct error *error);
bool role_is_suspended(const struct role *role);
void role_note_fault(struct role *role, const struct agent_file *code,
		     const char *fault);
/* Counts a fault that only the adopted code can have caused. */
void role_blame(struct role *role);

/* command.c and store.c */
extern const struct protocol_command marp_commands[];
extern const struct history_ops marp_history;

/* wire.c */
void wire_begin(struct marp *marp, struct message_writer *writer,
		enum marp_kind kind);
void wire_add_code(struct message_writer *writer,
		   const struct agent_file *code);
/* A built-in agent is named by its role alone, and gets version 0 here. */
bool wire_read_code(const struct message *message, struct agent_name *name);
bool wire_read_hash(const struct message *message, uint8_t *hash);
/* With @to NULL, it broadcasts. */
void wire_send_envelope(struct marp *marp, const struct envelope *envelope,
			const struct address *to);
bool wire_read_envelope(const struct marp *marp, const struct message *message,
			struct envelope *envelope, struct agent_name *code);

/* transfer.c: the functions that receive return false for a malformed message. */
void fetches_init(struct marp *marp);
/* Returns whether that code is now being fetched. */
bool fetch_start(struct marp *marp, const struct agent_name *name,
		 const struct address *from);
bool fetch_receive_chunk(struct marp *marp, const struct address *from,
			 const struct message *message);
void adverts_start(struct role *role);
bool fetch_receive_request(struct marp *marp, const struct address *from,
			   const struct message *message);

/* task.c */
void tasks_init(struct marp *marp);
/* @from is NULL if it is local. With @awaited_hash, it waits for that code. */
void task_add(struct marp *marp, const struct envelope *envelope,
	      const struct address *from, const uint8_t *awaited_hash);
void tasks_release(struct marp *marp, const uint8_t *hash);

/* resident.c */
void residents_init(struct marp *marp);
void envelope_deliver(struct marp *marp, const struct envelope *envelope,
		      const struct address *from);

/* mark.c */
void marks_init(struct marp *marp);
struct mark_key mark_key(enum mark_kind kind, const uint8_t *hash,
			 const void *label, size_t length);
unsigned int mark_count(const struct marp *marp, const struct mark_key *key);
void mark_add(struct marp *marp, const struct mark_key *key, unsigned int count,
	      int64_t lifetime_ms);
void marks_expire(struct marp *marp);

#endif
