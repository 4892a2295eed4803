/* SPDX-License-Identifier: GPL-2.0-only */
/* One network of marp at a time, whose nodes trust one signer. */
#ifndef SUPPORT_MARP_MESH_H
#define SUPPORT_MARP_MESH_H

#include "protocols/research/marp/marp.h"
#include "support/path_text.h"

/* Destroys the previous network first. */
struct network *marp_mesh_start(const char *options, const char *links);
int marp_mesh_stop(void);

struct marp *marp_mesh_node(int node);
struct role *marp_mesh_role(int node, const char *role);
bool marp_mesh_has(int node, const char *resident);
/* Returns the version of the code that runs there, or 0 if there is none. */
uint32_t marp_mesh_version(int node, const char *role);
/* Sums a counter over all nodes. */
uint64_t marp_mesh_count(enum node_counter counter);
/* How many times an agent of that role has been sent. */
unsigned int marp_mesh_migrations(const char *role);

/* These two give a signed file, which lasts until the next call. */
char *marp_mesh_signed(const char *role, int version, const char *body);
/*
 * This is a built-in agent, with some text replaced by text of the same length.
 */
char *marp_mesh_changed(const char *role, int version, const char *old,
			const char *new);
/* Returns the error, or "". */
const char *marp_mesh_load(int node, const char *text);

#endif
