//! Shortlists the pages whose features are like those of a query, from an inverted index.
//!
//! Each similar feature votes for its page, and for the way in which the copy would then be turned
//! and scaled. The features of a true match agree on that, and those that are alike by chance do not.

use foldhash::HashMap;

use super::feature::{Feature, QueryFeature, WORD_BITS};

/// A posting numbers its page within its segment of the index, which has at most this many.
pub const MAX_SEGMENT_PAGES: u32 = 1 << 14;

/// The bits of a code, after its word, that a posting keeps.
const SIGNATURE_BITS: usize = 40;
const SIGNATURE_MASK: u64 = (1 << SIGNATURE_BITS) - 1;
const MAX_SIGNATURE_DISTANCE: u32 = 8;

/// Votes that are worth less are many, and are not worth the time to count.
const MIN_SHARE: f32 = 0.03;

/// A feature in the index: 40 bits of signature, 14 of page, 5 of angle, 4 of size and 1 for a light blob.
#[derive(Clone, Copy)]
pub struct Posting(pub u64);

impl Posting {
    pub fn new(feature: &Feature, page_in_segment: u32) -> Self {
        let signature = feature.code >> WORD_BITS & SIGNATURE_MASK;
        let angle = u64::from(feature.angle >> 3);
        let size = u64::from(feature.size / 6).min(15);
        Self(
            signature
                | u64::from(page_in_segment) << 40
                | angle << 54
                | size << 59
                | u64::from(feature.is_light) << 63,
        )
    }

    fn page(self) -> u32 {
        (self.0 >> 40) as u32 % MAX_SEGMENT_PAGES
    }

    /// In 32nds of a turn.
    fn angle(self) -> u8 {
        (self.0 >> 54) as u8 % 32
    }

    /// In half octaves.
    fn size(self) -> u8 {
        (self.0 >> 59) as u8 % 16
    }

    fn is_light(self) -> bool {
        self.0 >> 63 == 1
    }
}

/// A page that a copy may show, and how the copy would differ from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Candidate {
    pub page: u32,
    pub is_mirrored: bool,
    pub is_inverted: bool,
}

struct Vote {
    /// The index of the query's feature among `VoteCounter::voters`.
    voter: u32,
    page: u32,
    is_inverted: bool,
    turn: u8,
    growth: u8,
    distance: u8,
}

pub struct VoteCounter {
    /// Each feature of the query, followed by its mirror image.
    voters: Vec<Posting>,
    /// The voters that look under each word.
    voters_by_word: Vec<Vec<u32>>,
    votes: Vec<Vote>,
}

impl VoteCounter {
    pub fn new(query: &[QueryFeature]) -> Self {
        let mut voters = Vec::new();
        let mut voters_by_word = vec![Vec::new(); 1 << WORD_BITS];
        for &QueryFeature {
            feature,
            uncertain_bits,
        } in query
        {
            for feature in [feature, feature.mirrored()] {
                // Visits every subset of the uncertain bits.
                let mut flipped = uncertain_bits;
                loop {
                    voters_by_word[usize::from(feature.word() ^ flipped)].push(voters.len() as u32);
                    if flipped == 0 {
                        break;
                    }
                    flipped = (flipped - 1) & uncertain_bits;
                }
                voters.push(Posting::new(&feature, 0));
            }
        }
        Self {
            voters,
            voters_by_word,
            votes: Vec::new(),
        }
    }

    /// Returns the words to look up, in ascending order.
    pub fn words(&self) -> Vec<u16> {
        (0..=u16::MAX)
            .filter(|word| !self.voters_by_word[usize::from(*word)].is_empty())
            .collect()
    }

    /// Compares the postings that a segment lists under a word. The segment starts at `first_page`.
    pub fn add_postings(
        &mut self,
        word: u16,
        first_page: u32,
        postings: impl Iterator<Item = Posting> + Clone,
    ) {
        for &voter in &self.voters_by_word[usize::from(word)] {
            let wanted = self.voters[voter as usize];
            for posting in postings.clone() {
                let distance = ((wanted.0 ^ posting.0) & SIGNATURE_MASK).count_ones();
                if distance <= MAX_SIGNATURE_DISTANCE {
                    self.votes.push(Vote {
                        voter,
                        page: first_page + posting.page(),
                        is_inverted: posting.is_light() != wanted.is_light(),
                        turn: posting.angle().wrapping_sub(wanted.angle()) % 32,
                        growth: 16 + posting.size() - wanted.size(),
                        distance: distance as u8,
                    });
                }
            }
        }
    }

    /// Returns the candidates with the most votes that agree, best first.
    pub fn shortlist(self, limit: usize) -> Vec<Candidate> {
        let weights: Vec<f32> = (0..=MAX_SIGNATURE_DISTANCE)
            .map(|distance| (-(distance as f32 / 5.5).powi(2)).exp())
            .collect();
        let weight = |vote: &Vote| weights[usize::from(vote.distance)];
        // A feature that is like many others, such as a printed letter, says little about any page.
        let mut weight_by_voter = vec![0.0; self.voters.len()];
        for vote in &self.votes {
            weight_by_voter[vote.voter as usize] += weight(vote);
        }
        let mut scores: HashMap<(Candidate, u8, u8), f32> = HashMap::default();
        for vote in &self.votes {
            let share = weight(vote) / (1.0_f32 + weight_by_voter[vote.voter as usize]).sqrt();
            if share < MIN_SHARE {
                continue;
            }
            let candidate = Candidate {
                page: vote.page,
                is_mirrored: vote.voter % 2 == 1,
                is_inverted: vote.is_inverted,
            };
            // Bins overlap by half, so that votes which agree are never split by a boundary.
            for turn in [vote.turn / 3, (vote.turn + 3) % 32 / 3] {
                for growth in [vote.growth / 2, vote.growth / 2 + 1] {
                    *scores.entry((candidate, turn, growth)).or_default() += share;
                }
            }
        }
        let mut best: HashMap<Candidate, f32> = HashMap::default();
        for ((candidate, ..), score) in scores {
            let known = best.entry(candidate).or_default();
            *known = known.max(score);
        }
        let mut ranked: Vec<(Candidate, f32)> = best.into_iter().collect();
        ranked.sort_unstable_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
        ranked
            .into_iter()
            .take(limit)
            .map(|(candidate, _)| candidate)
            .collect()
    }
}
