// SPDX-License-Identifier: GPL-2.0-only
/* Runs a wpa_supplicant for each radio: with SAE on 802.11s, and RSN on IBSS. */
#include <sodium.h>

#include "lib/os/file.h"
#include "marasctl/host/distribution.h"
#include "marasctl/join/passphrase.h"
#include "marasctl/join/steps.h"

#define PROGRAM "wpa_supplicant"
/* This is also how long a node is shut out after it has had a wrong passphrase. */
#define MESH_MAX_INACTIVITY_S 20

struct string encryption_file(int ifindex)
{
	return record_path(formatted("wpa%d.conf", ifindex));
}

static struct string log_file(int ifindex)
{
	return record_path(formatted("wpa%d.log", ifindex));
}

static int check_radio(const struct plan *plan,
		       const struct plan_interface *radio, struct error *error)
{
	bool is_mesh = plan->link == WIFI_MESH;
	struct wifi wifi;

	wifi_get(&wifi, radio->ifindex);
	if (!(is_mesh ? wifi.can_encrypt_mesh : wifi.can_encrypt_ibss))
		return error_set(
			error,
			"the driver of %s cannot encrypt with \"--link %s\"; %s",
			radio->name, wifi_link_name(plan->link),
			!is_mesh && wifi.can_mesh && wifi.can_encrypt_mesh ?
				"give \"--link mesh\" on every node" :
				"use another radio, or --key-file, which protects only the routes");
	if (task_run(ARGV(PROGRAM, "-v"), error))
		return error_set(
			error, "%s",
			formatted("%s; a passphrase needs it, so %s",
				  error->text,
				  package_advice(PACKAGE_WPA_SUPPLICANT).text));
	return 0;
}

int join_prepare_encryption(struct join *join, struct error *error)
{
	if (!join->passphrase_file && !join->must_ask_passphrase)
		return 0;
	plan_for_each_interface(interface, &join->plan)
		if (interface->is_radio &&
		    check_radio(&join->plan, interface, error))
			return -1;
	return passphrase_read(&join->plan, join->passphrase_file, error);
}

/* wpa_supplicant takes all that it can in the 5 GHz band, and 20 MHz in the other. */
static void write_width(FILE *file, const struct wifi_cell *cell)
{
	unsigned int width_mhz = cell->span.width_mhz;

	if (!width_mhz)
		fputs("\tdisable_ht=1\n", file);
	if (!wifi_is_5ghz(cell->mhz))
		return;
	/* Version 2.10 miscalculates some channels of 40 MHz if 802.11ac stays on. */
	fputs(width_mhz == 80 ? "\tmax_oper_chwidth=1\n" : "\tdisable_vht=1\n",
	      file);
	if (width_mhz == 20)
		fputs("\tdisable_ht40=1\n", file);
}

/* The name and the secret are in hexadecimal, so they need no quoting. */
static void write_network(FILE *file, const struct wifi_cell *cell,
			  const char *secret)
{
	char name[2 * WIFI_MAX_NAME + 1];

	sodium_bin2hex(name, sizeof(name), (const void *)cell->name,
		       strlen(cell->name));
	/* This ap_scan enters the cell at once, and with the given BSSID. */
	fprintf(file,
		"ap_scan=2\nmax_peer_links=%d\nmesh_max_inactivity=%d\n"
		"network={\n\tssid=%s\n\tfrequency=%u\n\tfixed_freq=1\n"
		"\tproto=RSN\n\tpairwise=CCMP\n\tgroup=CCMP\n",
		WIFI_MAX_STATIONS, MESH_MAX_INACTIVITY_S, name, cell->mhz);
	if (cell->link == WIFI_MESH)
		fprintf(file,
			"\tmode=5\n\tmesh_fwding=0\n\tkey_mgmt=SAE\n\tieee80211w=2\n\tsae_password=%s\n",
			secret);
	else
		fprintf(file,
			"\tmode=1\n\tbssid=%s\n\tkey_mgmt=WPA-PSK\n\tpsk=%s\n",
			wifi_format_bssid(cell->bssid).text, secret);
	write_width(file, cell);
	fputs("}\n", file);
}

int encryption_start(struct join *join, const struct plan_interface *radio,
		     const struct wifi_cell *cell, struct task *task,
		     struct error *error)
{
	struct string path = encryption_file(radio->ifindex);
	json_auto_t *args = json_pack("[s ss ss ss]", PROGRAM, "-D", "nl80211",
				      "-i", radio->name, "-c", path.text);
	struct file_draft draft;

	if (record_add(&join->record, "encryption", radio->ifindex,
		       json_object(), error))
		return -1;
	if (file_draft_open(&draft, path.text, 0600))
		return error_set(error, "cannot write %s: %m", path.text);
	write_network(draft.stream, cell, join->plan.secrets.air);
	if (file_draft_commit(&draft))
		return error_set(error, "cannot write %s: %m", path.text);
	return task_detach(task, args, "/", log_file(radio->ifindex).text,
			   error);
}

int encryption_explain_exit(int ifindex, struct error *error)
{
	return task_explain_exit(PROGRAM, log_file(ifindex).text, error);
}

/* It is found by its file, since it outlives an interface that is unplugged. */
int encryption_stop(int ifindex, struct error *error)
{
	struct string path = encryption_file(ifindex);
	pid_t pid = task_find(PROGRAM, task_has_argument, path.text);

	if (task_stop(task_of(pid), PROGRAM, error))
		return -1;
	unlink(path.text);
	unlink(log_file(ifindex).text);
	return 0;
}

int undo_encryption(const struct change *change, struct error *error)
{
	return encryption_stop(change->ifindex, error);
}
