//! Keeps enough of SQLite's disk for a delete, which is a write too.
//!
//! Uploads stop before they fill the disk. Against whatever else may fill it, a reserve file holds space that is given up
//! for a delete or a start. Each step that takes a connection takes the one writer, so no two of them overlap.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use sqlx::{AssertSqlSafe, Executor, SqliteConnection, SqlitePool, query_scalar};

use crate::store::fault::Fault;

/// A delete logs under a fiftieth of the model's bytes, and the log may hold a quarter of this before it.
const LARGEST_RESERVE: u64 = 16 << 20;
const PAGE_BYTES: u64 = 4096;
/// For the pages of tables and indexes that any write touches.
const MARGIN: u64 = 32 * PAGE_BYTES;

pub struct Disk {
    database: PathBuf,
    reserve_bytes: u64,
    /// The size of the last upload if that was refused, so that readiness agrees with what callers see.
    refused_bytes: AtomicU64,
    /// A quota or a failing disk does not show in the free space.
    has_write_failed: AtomicBool,
}

fn length(file: &Path) -> u64 {
    fs::metadata(file).map_or(0, |metadata| metadata.len())
}

/// Folds the log into the database, and gives its space back.
async fn checkpoint(writer: &mut SqliteConnection) -> sqlx::Result<()> {
    writer
        .execute("PRAGMA wal_checkpoint(TRUNCATE)")
        .await
        .map(drop)
}

async fn free_pages(writer: &mut SqliteConnection) -> sqlx::Result<u64> {
    query_scalar("PRAGMA freelist_count")
        .fetch_one(writer)
        .await
}

/// Cuts up to this many free pages off the file. Each may move a page in use, through the log.
async fn vacuum(writer: &mut SqliteConnection, pages: u64) -> sqlx::Result<()> {
    writer
        .execute(AssertSqlSafe(format!("PRAGMA incremental_vacuum({pages})")))
        .await
        .map(drop)
}

impl Disk {
    /// `None` if there is no such file, as for a database in memory, or if its file system reports no size.
    pub fn of(database: &Path) -> Option<Disk> {
        let database = database.canonicalize().ok()?;
        let total = fs4::total_space(&database)
            .ok()
            .filter(|&total| total > 0)?;
        let reserve_bytes = LARGEST_RESERVE.min(total / 8);
        Some(Disk {
            database,
            reserve_bytes,
            refused_bytes: 0.into(),
            has_write_failed: false.into(),
        })
    }

    fn beside(&self, suffix: &str) -> PathBuf {
        let mut name = self.database.clone().into_os_string();
        name.push(suffix);
        name.into()
    }

    fn available(&self) -> u64 {
        fs4::available_space(&self.database).unwrap_or(u64::MAX)
    }

    /// The most pages to log before a checkpoint, so that the reserve always has room for one.
    pub fn log_pages(&self) -> u64 {
        (self.reserve_bytes / 4 / PAGE_BYTES).max(1)
    }

    pub fn release_reserve(&self) {
        _ = fs::remove_file(self.beside("-reserve"));
    }

    /// As much of it as fits. Where that fails, uploads still leave its space free.
    pub fn take_reserve(&self) {
        let reserve = self.beside("-reserve");
        let held = length(&reserve);
        let wanted = self
            .reserve_bytes
            .min(held.saturating_add(self.available()));
        if wanted > held {
            let file = File::options()
                .create(true)
                .write(true)
                .truncate(false)
                .open(reserve);
            _ = file.and_then(|file| fs4::FileExt::allocate(&file, wanted));
        }
    }

    /// Bytes are written twice: to the log, and then to the database, with some overhead.
    fn has_room(&self, bytes: u64, logged: u64) -> bool {
        let missing_reserve = self
            .reserve_bytes
            .saturating_sub(length(&self.beside("-reserve")));
        self.available() >= 2 * bytes + bytes / 16 + logged + missing_reserve + MARGIN
    }

    fn logged(&self) -> u64 {
        length(&self.beside("-wal"))
    }

    /// Gives back the space of the log and of free pages, in steps that fit in the reserve.
    async fn compact(&self, writer: &mut SqliteConnection) -> sqlx::Result<()> {
        let free = free_pages(writer).await?;
        if free == 0 && self.logged() == 0 {
            return Ok(());
        }
        self.release_reserve();
        let outcome = self.vacuum_in_steps(writer, free).await;
        self.take_reserve();
        outcome
    }

    async fn vacuum_in_steps(
        &self,
        writer: &mut SqliteConnection,
        mut free: u64,
    ) -> sqlx::Result<()> {
        if checkpoint(writer).await.is_err() {
            // The log would grow the file by more than there is room for, unless the free pages go first.
            vacuum(writer, free).await?;
            checkpoint(writer).await?;
        }
        while free > 0 {
            vacuum(writer, self.log_pages()).await?;
            checkpoint(writer).await?;
            let left = free_pages(writer).await?;
            // A file that was made with no auto-vacuum keeps its free pages, for later uploads.
            if left >= free {
                break;
            }
            free = left;
        }
        Ok(())
    }

    /// Refuses an upload that would leave the log with no room for its checkpoint.
    pub async fn admit(&self, writer: &mut SqliteConnection, bytes: u64) -> Result<(), Fault> {
        if !self.has_room(bytes, self.logged()) {
            _ = self.compact(writer).await;
        }
        self.take_reserve();
        if self.has_room(bytes, self.logged()) {
            self.refused_bytes.store(0, Relaxed);
            return Ok(());
        }
        // One huge upload must not take a disk with room for others out of service.
        self.refused_bytes
            .store(bytes.min(self.reserve_bytes), Relaxed);
        Err(Fault::Full)
    }

    /// After a delete. If it fails, the pages serve later uploads.
    pub async fn shrink(&self, writer: &mut SqliteConnection) -> sqlx::Result<()> {
        let free = free_pages(writer).await?;
        let is_roomy = self.has_room(free * PAGE_BYTES + self.reserve_bytes, self.logged());
        if is_roomy && vacuum(writer, free).await.is_ok() {
            Ok(())
        } else {
            self.compact(writer).await
        }
    }

    pub fn note_write(&self, has_failed: bool) {
        self.has_write_failed.store(has_failed, Relaxed);
    }

    /// It never waits behind an upload.
    pub async fn check_writable(&self, writer: &SqlitePool) -> Result<(), Fault> {
        let has_room = || self.has_room(self.refused_bytes.load(Relaxed), 0);
        if let Some(mut writer) = writer.try_acquire() {
            if !has_room() {
                _ = self.compact(&mut writer).await;
            }
            self.take_reserve();
            if self.has_write_failed.load(Relaxed) {
                writer.execute("PRAGMA user_version = 0").await?;
                self.note_write(false);
            }
        }
        if has_room() { Ok(()) } else { Err(Fault::Full) }
    }
}
